import { type EntityManager, IsolationLevel } from '@mikro-orm/core';
import { dialectOfManager } from './describe-entity.js';
import { lendConnectionsToForks } from './private-parts.js';

export async function transact<T>(
  manager: EntityManager,
  work: (transaction: EntityManager) => Promise<T>,
  readsCommitted: boolean,
): Promise<T> {
  // A fork keeps the caller's pending changes out of the flush that ends the transaction.
  const fork = manager.fork({ disableTransactions: false });
  if (dialectOfManager(manager) !== 'sqlite') lendConnectionsToForks(fork);
  const options = { clear: true, ...(readsCommitted && { isolationLevel: IsolationLevel.READ_COMMITTED }) };
  let own: EntityManager | undefined;
  try {
    // The application may have wrapped the method of its own entity manager.
    return (await manager.transactional.call(fork, (transaction) => work((own = transaction)), options)) as T;
  } finally {
    // What a callback has put off until later still finds this entity manager in its context.
    own?.resetTransactionContext();
  }
}
