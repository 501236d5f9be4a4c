import { type EntityManager, IsolationLevel } from '@mikro-orm/core';
import { type Connection, poolSizeIn } from '../../orm/connection/connection.js';
import { plainSavepoint } from '../../orm/connection/savepoint.js';
import type { Fields } from '../../reflection/classes.js';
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
  const inside = (transaction: EntityManager): Promise<T> => work((own = transaction));
  // A wrapper may be bound to an entity manager whose transactions are disabled.
  const ensured = (given: EntityManager): Promise<T> =>
    given.isInTransaction() ? inside(given) : fork.transactional(inside, options);
  try {
    // The application may have wrapped the method of its own entity manager.
    return (await manager.transactional.call(fork, ensured, options)) as T;
  } finally {
    // What a callback has put off until later still finds this entity manager in its context.
    own?.resetTransactionContext();
  }
}

export const savepointIn: Connection<EntityManager>['savepointIn'] = (transaction) => {
  const context = transaction.getContext(false).getTransactionContext<unknown>();
  const execute = (sql: string): unknown =>
    transaction.getConnection('write').execute(sql, [], 'run', context);
  return plainSavepoint(dialectOfManager(transaction), transaction, execute);
};

export const poolOf: Connection<EntityManager>['poolOf'] = ({ config }) => {
  const driver: Fields | undefined = config.get('driverOptions');
  return { identity: config, size: poolSizeIn(driver?.options, driver?.pool, driver, config.get('pool')) };
};
