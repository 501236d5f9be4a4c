import { Injectable, Logger, type Type } from '@nestjs/common';
import { type Change, DtoSupport } from 'nestjs-geda';
import { typeOrmRetriever } from 'nestjs-geda/typeorm';
import type { EntityManager } from 'typeorm';
import { Transactions } from './transactions.service.js';

/** Applies a PATCH inside a transaction, and logs what it changed as an audit trail. */
@Injectable()
export class Patcher {
  private readonly audit = new Logger('Audit');

  constructor(
    private readonly dtos: DtoSupport,
    private readonly transactions: Transactions,
  ) {}

  async patch<T extends { id: number }>(
    dtoClass: Type,
    body: object,
    load: (manager: EntityManager) => Promise<T>,
  ): Promise<T> {
    let changes: Change[] = [];
    const saved = await this.transactions.run(async (manager) => {
      const entity = await this.dtos.assembleEntityAsync(body, await load(manager), {
        dtoClass,
        adapters: { retriever: typeOrmRetriever(manager) },
        onChanges: (all) => (changes = all),
      });
      return manager.save(entity);
    });
    // Only what was committed is logged, and by now the new rows have their ids.
    for (const { kind, path, from, to } of changes) {
      this.audit.log(`${saved.constructor.name} ${saved.id}: ${kind} ${path}, ${show(from)} -> ${show(to)}`);
    }
    return saved;
  }
}

function show(value: unknown): string {
  const isRow = typeof value === 'object' && value !== null && 'id' in value;
  return isRow ? `${value.constructor.name} ${String(value.id)}` : JSON.stringify(value ?? null);
}
