import { randomBytes, randomInt, randomUUID } from 'node:crypto';
import type { ColumnModel } from '../../entity-model/entity-model.js';
import { isDate } from '../../reflection/values.js';

/** How many values are tried for one cell. */
export const MOST_TRIES = 6;

const DAY = 86_400_000;
const ALPHABETS = ['abcdefghijklmnopqrstuvwxyz', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', '0123456789'];

/**
 * Values that a column can hold for a moment. They look like the one that it has, so that a check constraint is likely
 * to take them. `highest` is a number that no row of the write goes beyond.
 */
export function spareValues(column: ColumnModel, old: unknown, highest: number): unknown[] {
  const tries = (make: (attempt: number) => unknown): unknown[] =>
    Array.from({ length: MOST_TRIES - 1 }, (_, attempt) => make(attempt));
  if (column.members) return column.members.filter((member) => member !== old);
  if (typeof old === 'boolean') return [!old];
  if (isDate(old)) return tries(() => new Date(old.getTime() + randomInt(1, 3000) * DAY));
  if (ArrayBuffer.isView(old)) return tries(() => randomBytes(old.byteLength));
  if (typeof old === 'number' || ['integer', 'decimal', 'float'].includes(column.type)) {
    const form = typeof old === 'number' ? Number : typeof old === 'bigint' ? BigInt : String;
    return tries((attempt) => form(spareNumber(column, highest, attempt)));
  }
  return typeof old === 'string' ? tries((attempt) => spareText(column, old, attempt)) : [];
}

function spareNumber({ range, precision, scale = 0 }: ColumnModel, highest: number, attempt: number): number {
  const most = Math.min(Number(range?.max ?? 10 ** ((precision ?? 9) - scale) - 1), 2 ** 31 - 1);
  const next = Math.floor(highest) + 1;
  const anyUpTo = (end: number): number => randomInt(Math.max(Math.min(end, most), 1) + 1);
  return [next, anyUpTo(most), 0, -next, anyUpTo(2 * next)][attempt];
}

function spareText({ type, length = 16 }: ColumnModel, old: string, attempt: number): string {
  const moment = new Date(Date.now() + randomInt(3000 * DAY)).toISOString();
  if (type === 'uuid') return randomUUID();
  if (type === 'time') return moment.slice(11, 19);
  if (type === 'day' || type === 'timestamp') return moment.slice(0, 10) + old.slice(10);
  const anyOf = (letters: string): string => letters[randomInt(letters.length)];
  const alike = old.replace(/[a-z0-9]/gi, (it) =>
    anyOf(ALPHABETS.find((letters) => letters.includes(it)) ?? it),
  );
  return attempt % 2 === 0 && alike !== old ? alike : randomUUID().replaceAll('-', '').slice(0, length);
}
