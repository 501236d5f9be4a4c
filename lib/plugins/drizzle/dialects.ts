import { type Column, entityKind, is, type Table, type TablesRelationalConfig } from 'drizzle-orm';
import * as mysql from 'drizzle-orm/mysql-core';
import * as postgres from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import type { Dialect } from '../../entity-model/entity-model.js';
import { ormErrors } from '../../errors/orm-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { describe, isObject } from '../../reflection/values.js';

/** Any of Drizzle's databases, or one of its transactions. */
export interface DrizzleDatabase {
  readonly _: {
    readonly schema: TablesRelationalConfig | undefined;
    readonly fullSchema: Record<string, unknown>;
    readonly tableNamesMap: Record<string, string>;
  };
  transaction(work: never): unknown;
}

/** The dialects' query builders agree in all that is used of them, so those of PostgreSQL give the types. */
export type Queries = postgres.PgDatabase<postgres.PgQueryResultHKT>;

/** What the dialects' `getTableConfig` have in common. */
export interface TableConfig {
  readonly name: string;
  readonly schema?: string | undefined;
  readonly primaryKeys: readonly { readonly columns: readonly Column[] }[];
  readonly uniqueConstraints: readonly { readonly columns: readonly Column[] }[];
  readonly indexes: readonly {
    readonly config: {
      readonly unique?: boolean;
      readonly where?: unknown;
      readonly columns: readonly unknown[];
    };
  }[];
  readonly foreignKeys: readonly {
    reference(): {
      readonly columns: readonly Column[];
      readonly foreignTable: Table;
      readonly foreignColumns: readonly Column[];
    };
  }[];
}

export interface DrizzleDialect {
  readonly name: Dialect;
  hasTable(table: Table): boolean;
  isTransaction(db: DrizzleDatabase): boolean;
  configOf(table: never): TableConfig;
}

const DIALECTS = [
  ['postgres', postgres, postgres.PgDialect, postgres.PgTable, postgres.PgTransaction],
  ['mysql', mysql, mysql.MySqlDialect, mysql.MySqlTable, mysql.MySqlTransaction],
  ['sqlite', sqlite, sqlite.SQLiteDialect, sqlite.SQLiteTable, sqlite.SQLiteTransaction],
] as const;

/** What `withReplicas` gives is of no class, but has its primary's dialect. */
export function dialectOfDatabase(db: DrizzleDatabase): DrizzleDialect {
  const { dialect, _ } = (isObject(db) ? db : {}) as Fields;
  const found = DIALECTS.find(([, , type]) => is(dialect, type));
  if (found === undefined) throw ormErrors.notADrizzleDatabase(describe(db));
  if (!isObject(_) || !('tableNamesMap' in _))
    throw ormErrors.unsupportedVersion('Drizzle', 'the relations of version 0.45');
  const [name, { getTableConfig }, , tableType, transactionType] = found;
  return {
    name,
    hasTable: (table) => is(table, tableType),
    isTransaction: (handle) => is(handle, transactionType),
    configOf: getTableConfig,
  };
}

/** Whether the driver is `pg`, whose entry point cannot be imported unless that is installed. */
export function isNodePostgres(db: object): boolean {
  const { session } = db as { session?: { constructor: { [entityKind]?: string } } };
  return session?.constructor[entityKind] === 'NodePgSession';
}
