import { type SQL, sql } from 'drizzle-orm';
import { type Connection, poolSizeIn } from '../../orm/connection/connection.js';
import { inSavepoint } from '../../orm/connection/savepoint.js';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isObject } from '../../reflection/values.js';
import { connectionOf, type DrizzleDatabase, isSynchronous } from './private-parts.js';

type Work<T> = (transaction: DrizzleDatabase) => Promise<T>;

/** What is used of a database beyond the interface that all dialects share. */
interface Database {
  readonly $client?: Fields;
  run(statement: SQL): unknown;
  transaction<T>(work: Work<T>, config?: object): Promise<T>;
}

/** What is used of the driver `pg`. */
interface Pool {
  connect: (...callback: unknown[]) => Promise<Client>;
}

interface Client {
  release: (isBroken: boolean) => void;
  on(event: 'error', listener: () => void): unknown;
}

const savepoints = new WeakSet<DrizzleDatabase>();
const watched = new WeakSet<Client>();

export function isOwnSavepoint(db: DrizzleDatabase): boolean {
  return savepoints.has(db);
}

export const poolOf: Connection<DrizzleDatabase>['poolOf'] = (db) => {
  const { $client } = db as unknown as Database;
  if (!isObject($client)) return { identity: db, size: undefined };
  // PostgreSQL's or MySQL's driver may have been given as one connection, and no pool.
  if ('connection' in $client || 'threadId' in $client) return { identity: $client, size: 1 };
  return {
    identity: $client,
    size: poolSizeIn($client.options, $client.config, ($client.pool as Fields | undefined)?.config),
  };
};

export function transact<T>(handle: DrizzleDatabase, work: Work<T>, readsCommitted: boolean): Promise<T> {
  const db = handle as unknown as Database;
  // A synchronous driver would commit at the first `await`. A savepoint is a transaction unless one is open already.
  if (isSynchronous(handle)) {
    const transaction = Object.create(handle) as DrizzleDatabase;
    savepoints.add(transaction);
    return inSavepoint(
      (text) => db.run(sql.raw(text)),
      () => work(transaction),
    );
  }
  if (isObject(db.$client) && 'totalCount' in db.$client) return onPool(db.$client as never, db, work);
  return readsCommitted ? db.transaction(work, { isolationLevel: 'read committed' }) : db.transaction(work);
}

/** Drizzle never gives a client of `pg` back if its BEGIN fails, so this watches which one it takes. */
async function onPool<T>(pool: Pool, db: Database, work: Work<T>): Promise<T> {
  const [{ connect }, restore] = [pool, rememberProperties(pool, ['connect'])];
  let release: Client['release'] | undefined;
  pool.connect = (...callback) => {
    const taking = connect.apply(pool, callback);
    return callback.length > 0 ? taking : taking.then((client) => (({ release } = client), watch(client)));
  };
  const start = async (): Promise<T> =>
    db.transaction((own) => (watch(connectionOf(own) as Client), work(own)));
  const result = start();
  restore();
  return result.catch((error: unknown) => {
    if (isObject(error) && /^begin\b/.test(String(error.query))) release?.(true);
    throw error;
  });
}

/** A client that breaks while nobody listens would end the process. Its query fails all the same. */
function watch(client: Client): Client {
  if (!watched.has(client)) watched.add(client.on('error', () => undefined) as Client);
  return client;
}
