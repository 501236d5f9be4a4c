import { Logger } from '@nestjs/common';
import type { Change } from 'nestjs-geda';

const audit = new Logger('Audit');

/** Runs a write, and logs what it changed once that is committed. */
export async function audited<T>(
  row: string,
  write: (options: { onChanges(all: Change[]): void }) => Promise<T>,
): Promise<T> {
  let changes: Change[] = [];
  const result = await write({ onChanges: (all) => (changes = all) });
  for (const { kind, path, from, to } of changes)
    audit.log(`${row}: ${kind} ${path}, ${show(from)} -> ${show(to)}`);
  return result;
}

export function auditDeletion(row: string): void {
  audit.log(`${row}: deleted`);
}

function show(value: unknown): string {
  const isRow = typeof value === 'object' && value !== null && 'id' in value;
  return isRow ? `${value.constructor.name} ${String(value.id)}` : JSON.stringify(value ?? null);
}
