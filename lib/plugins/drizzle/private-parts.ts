import type { TablesRelationalConfig } from 'drizzle-orm';
import { ormErrors } from '../../errors/orm-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';

// All that the plug-in uses of Drizzle beyond its documented API. docs/architecture.md gives the reasons.

/** Any of Drizzle's databases, or one of its transactions. */
export interface DrizzleDatabase {
  readonly _: {
    readonly schema: TablesRelationalConfig | undefined;
    readonly fullSchema: Record<string, unknown>;
    readonly tableNamesMap: Record<string, string>;
  };
  transaction(work: never): unknown;
}

export function checkPrivateParts(db: DrizzleDatabase): void {
  if (!isObject(db._) || !('tableNamesMap' in db._))
    throw ormErrors.unsupportedVersion('Drizzle', 'the relations of version 0.45');
}

/** What `drizzle()` has made of its `schema`. */
export function schemaOf(db: DrizzleDatabase): DrizzleDatabase['_'] {
  return db._;
}

/** What `withReplicas` gives is of no class, but has its primary's dialect. */
export function dialectIn(db: unknown): unknown {
  return isObject(db) ? db.dialect : undefined;
}

export function isSynchronous(db: DrizzleDatabase): boolean {
  return (db as { resultKind?: string }).resultKind === 'sync';
}

/** The driver's connection that a transaction runs on. */
export function connectionOf(transaction: DrizzleDatabase): unknown {
  return (transaction as { session?: Fields }).session?.client;
}
