import { type SQL, sql } from 'drizzle-orm';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import { type DrizzleDatabase, isNodePostgres } from './dialects.js';

type Work<T> = (transaction: DrizzleDatabase) => Promise<T>;

/** What is used of a database beyond Drizzle's common interface. */
interface DatabaseInternals {
  readonly $client?: Fields;
  readonly resultKind?: 'sync' | 'async';
  readonly session?: { readonly client?: unknown; transaction<T>(work: Work<T>): Promise<T> };
  run(statement: SQL): unknown;
  transaction<T>(work: Work<T>): Promise<T>;
}

interface PooledClient extends Record<'on' | 'off', (event: 'error', listener: () => void) => unknown> {
  release(isBroken: boolean): void;
}

const savepoints = new WeakSet<DrizzleDatabase>();

export function isOwnSavepoint(db: DrizzleDatabase): boolean {
  return savepoints.has(db);
}

/** Whether the database was given one connection of PostgreSQL's or MySQL's driver, and no pool. */
export function hasOneConnection(db: DrizzleDatabase): boolean {
  const { $client } = db as unknown as DatabaseInternals;
  return isObject($client) && ('connection' in $client || 'threadId' in $client);
}

export function transact<T>(db: DrizzleDatabase, work: Work<T>): Promise<T> {
  const internals = db as unknown as DatabaseInternals;
  const { $client, session, resultKind } = internals;
  if (resultKind === 'sync') return inSavepoint(internals, work);
  const isPgPool =
    isObject($client) && 'totalCount' in $client && session?.client === $client && isNodePostgres(db);
  return isPgPool ? onPooledClient($client as never, session, work) : internals.transaction(work);
}

/** A synchronous driver would commit at the first `await`. A savepoint is a transaction unless one is open already. */
async function inSavepoint<T>(db: DatabaseInternals, work: Work<T>): Promise<T> {
  const transaction = Object.create(db) as DrizzleDatabase;
  savepoints.add(transaction);
  db.run(sql`savepoint geda`);
  try {
    const result = await work(transaction);
    db.run(sql`release geda`);
    return result;
  } catch (error) {
    try {
      db.run(sql`rollback to geda`);
      db.run(sql`release geda`);
    } catch {
      // SQLite has rolled back by itself, and the first error says why.
    }
    throw error;
  }
}

/** Drizzle would keep a client whose BEGIN fails, and a connection that breaks would end the process. */
async function onPooledClient<T>(
  pool: { connect(): Promise<PooledClient> },
  session: NonNullable<DatabaseInternals['session']>,
  work: Work<T>,
): Promise<T> {
  const client = await pool.connect();
  let [isBroken, hasBegun] = [false, false];
  const noteBreak = (): void => void (isBroken = true);
  client.on('error', noteBreak);
  try {
    const own = Object.create(session, { client: { value: client } }) as typeof session;
    return await own.transaction((transaction) => ((hasBegun = true), work(transaction)));
  } finally {
    client.release(isBroken || !hasBegun);
    client.off('error', noteBreak);
  }
}
