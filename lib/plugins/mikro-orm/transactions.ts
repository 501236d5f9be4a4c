import { type EntityManager, TransactionContext } from '@mikro-orm/core';
import { ormErrors } from '../../errors/orm-messages.js';
import { dialectOfManager } from './describe-entity.js';

type Work<T> = (transaction: EntityManager) => Promise<T>;

/** From version 7 on, a connection to an SQL database has a Kysely client. */
interface KyselyConnection {
  ensureConnection(): Promise<void>;
  getClient?(): { connection(): { execute<T>(work: (client: object) => Promise<T>): Promise<T> } };
}

export async function transact<T>(manager: EntityManager, work: Work<T>): Promise<T> {
  let own: EntityManager | undefined;
  try {
    return await inFork(manager, (transaction) => work((own = transaction)));
  } finally {
    // What a callback has put off until later still finds this entity manager in its context.
    own?.resetTransactionContext();
  }
}

async function inFork<T>(manager: EntityManager, work: Work<T>): Promise<T> {
  const connection = manager.getConnection('write') as KyselyConnection;
  const isPooled = ['postgres', 'mysql'].includes(dialectOfManager(manager));
  // A fork keeps the caller's pending changes out of the flush that ends the transaction.
  if (!isPooled || connection.getClient === undefined)
    return manager.fork({ disableTransactions: false }).transactional(work);
  const fork = manager.fork({ disableTransactions: false, cloneEventManager: true });
  await connection.ensureConnection();
  // Kysely keeps for good a connection whose BEGIN or ROLLBACK fails, unless the connection is only lent.
  return connection
    .getClient()
    .connection()
    .execute((client) => TransactionContext.create(fork, () => transactOn(client, fork, work)));
}

async function transactOn<T>(client: object, fork: EntityManager, work: Work<T>): Promise<T> {
  const hasUsedClient = await beginOn(client, fork);
  try {
    if (!hasUsedClient)
      throw ormErrors.unsupportedVersion('MikroORM', 'transactions that begin on getClient()');
    const result = await work(fork);
    await fork.commit();
    return result;
  } catch (error) {
    // A connection that cannot roll back is dead, and the first error says why.
    await fork.rollback().catch(() => undefined);
    throw error;
  }
}

/** MikroORM begins the transaction itself, so that its events, logging and session variables work as usual. */
async function beginOn(client: object, fork: EntityManager): Promise<boolean> {
  let hasUsedClient = false;
  const connection = new Proxy(fork.getConnection('write'), {
    get(target, name) {
      if (name === 'getClient') return () => ((hasUsedClient = true), client);
      const member: unknown = Reflect.get(target, name);
      return typeof member === 'function' && name !== 'begin' ? (member.bind(target) as unknown) : member;
    },
  });
  fork.getConnection = () => connection;
  try {
    await fork.begin();
  } finally {
    Reflect.deleteProperty(fork, 'getConnection');
  }
  return hasUsedClient;
}
