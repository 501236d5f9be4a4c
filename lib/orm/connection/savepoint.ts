import type { Dialect } from '../../entity-model/entity-model.js';
import type { Connection } from './connection.js';

let count = 0;

/** For an ORM whose own nested transaction would tell its subscribers of a commit. */
export function plainSavepoint<Handle>(
  dialect: Dialect,
  transaction: Handle,
  execute: (sql: string) => unknown,
): ReturnType<Connection<Handle>['savepointIn']> {
  const isStandard = dialect === 'postgres' || dialect === 'mysql' || dialect === 'sqlite';
  return isStandard ? (work) => inSavepoint(execute, () => work(transaction)) : undefined;
}

/** Runs some work in a savepoint. `execute` runs a statement on the transaction's connection. */
export async function inSavepoint<T>(execute: (sql: string) => unknown, work: () => Promise<T>): Promise<T> {
  const name = `geda_${count++}`;
  await execute(`savepoint ${name}`);
  try {
    const result = await work();
    await execute(`release savepoint ${name}`);
    return result;
  } catch (error) {
    try {
      await execute(`rollback to savepoint ${name}`);
      await execute(`release savepoint ${name}`);
    } catch {
      // The database has rolled back by itself, and the first error says why.
    }
    throw error;
  }
}
