import { is, type Table, type View } from 'drizzle-orm';
import * as mysql from 'drizzle-orm/mysql-core';
import * as postgres from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import type { Dialect } from '../../entity-model/entity-model.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { describe } from '../../reflection/values.js';
import { checkPrivateParts, dialectIn, type DrizzleDatabase } from './private-parts.js';

/** The dialects' query builders and tables agree in all that is used of them, so those of PostgreSQL give the types. */
export type Queries = postgres.PgDatabase<postgres.PgQueryResultHKT>;

export interface DrizzleDialect {
  readonly name: Dialect;
  hasTable(table: Table): boolean;
  hasView(view: View): boolean;
  isTransaction(db: DrizzleDatabase): boolean;
  configOf(table: never): ReturnType<typeof postgres.getTableConfig>;
}

const DIALECTS = [
  [
    'postgres',
    postgres,
    postgres.PgDialect,
    postgres.PgTable,
    postgres.PgTransaction,
    [postgres.PgView, postgres.PgMaterializedView],
  ],
  ['mysql', mysql, mysql.MySqlDialect, mysql.MySqlTable, mysql.MySqlTransaction, [mysql.MySqlView]],
  ['sqlite', sqlite, sqlite.SQLiteDialect, sqlite.SQLiteTable, sqlite.SQLiteTransaction, [sqlite.SQLiteView]],
] as const;

export function dialectOfDatabase(db: DrizzleDatabase): DrizzleDialect {
  const found = DIALECTS.find(([, , type]) => is(dialectIn(db), type));
  if (found === undefined) throw ormErrors.notADrizzleDatabase(describe(db));
  checkPrivateParts(db);
  const [name, { getTableConfig }, , tableType, transactionType, viewTypes] = found;
  return {
    name,
    hasTable: (table) => is(table, tableType),
    hasView: (view) => viewTypes.some((type) => is(view, type)),
    isTransaction: (handle) => is(handle, transactionType),
    configOf: getTableConfig as typeof postgres.getTableConfig,
  };
}
