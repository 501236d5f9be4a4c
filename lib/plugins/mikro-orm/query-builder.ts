import type { EntityManager, LockMode } from '@mikro-orm/core';
import type { Fields } from '../../reflection/classes.js';

/** What is used of the SQL drivers' query builder, which `@mikro-orm/core` has no type for. */
export interface QueryBuilder {
  select(fields: unknown): this;
  where(condition: unknown): this;
  groupBy(fields: readonly unknown[]): this;
  orderBy(order: unknown): this;
  limit(count: number): this;
  cache(isOn: boolean): this;
  setLockMode(mode: LockMode | undefined): this;
  applyFilters(): Promise<void>;
  getQuery(): string;
  getParams(): readonly unknown[];
  getKnexQuery?(): unknown;
  execute(method: 'all', mapsResults: false): Promise<Fields[]>;
}

/** Its query passes by the result cache. */
export function queryBuilder(em: EntityManager, type: unknown, alias: string): QueryBuilder {
  const sql = em as unknown as { createQueryBuilder(type: unknown, alias: string): QueryBuilder };
  return sql.createQueryBuilder(type, alias).cache(false);
}
