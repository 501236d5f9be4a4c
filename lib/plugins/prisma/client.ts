import type { Dialect } from '../../entity-model/entity-model.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { type Connection, poolSizeIn } from '../../orm/connection/connection.js';
import { plainSavepoint } from '../../orm/connection/savepoint.js';
import type { Cells } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import { delegateName } from './datamodel.js';
import { type Limits, settingsOf } from './private-parts.js';

/** Any Prisma client, extended or not, or one of its interactive transactions. */
export interface PrismaHandle {
  $queryRawUnsafe(sql: string, ...values: never[]): PromiseLike<unknown>;
}

/** What is used of the client's property for one model. */
export interface Delegate {
  findMany(args: Fields): Promise<Cells[]>;
  count(args: Fields): Promise<number>;
  create(args: Fields): Promise<Cells>;
  createMany(args: Fields): Promise<unknown>;
  createManyAndReturn(args: Fields): Promise<Cells[]>;
  update(args: Fields): Promise<Cells>;
  updateMany(args: Fields): Promise<{ count: number }>;
  delete(args: Fields): Promise<Cells>;
  deleteMany(args: Fields): Promise<unknown>;
}

/** With Prisma's own limits, a write would fail after waiting a few seconds for a connection or a lock. */
const PRISMAS_LIMITS = { maxWait: 2000, timeout: 5000 };
const OWN_LIMIT = 60_000;

export function delegateOf(handle: PrismaHandle, model: string): Delegate {
  const delegate = isObject(handle) ? (handle as Fields)[delegateName(model)] : undefined;
  if (!isObject(delegate)) throw ormErrors.notInPrismaClient(model);
  return delegate as unknown as Delegate;
}

export function isTransaction(handle: PrismaHandle): boolean {
  return (handle as { $connect?: unknown }).$connect === undefined;
}

/** The limits that the client was given hold. */
export function transact<T>(
  handle: PrismaHandle,
  work: (transaction: PrismaHandle) => Promise<T>,
  readsCommitted: boolean,
): Promise<T> {
  const limit = (name: keyof Limits): number => {
    const given = settingsOf(handle).transactionOptions?.[name];
    return given === undefined || given === PRISMAS_LIMITS[name] ? OWN_LIMIT : given;
  };
  const client = handle as unknown as { $transaction(run: typeof work, options: object): Promise<T> };
  const isolation = readsCommitted && { isolationLevel: 'ReadCommitted' };
  return client.$transaction(work, { maxWait: limit('maxWait'), timeout: limit('timeout'), ...isolation });
}

/** Not every adapter can nest transactions. MySQL's can, and takes no savepoint as a prepared statement. */
export function savepointIn(
  dialect: Dialect,
  transaction: PrismaHandle,
): ReturnType<Connection<PrismaHandle>['savepointIn']> {
  const client = transaction as unknown as {
    $executeRawUnsafe(sql: string): unknown;
    $transaction?<T>(work: (savepoint: PrismaHandle) => Promise<T>): Promise<T>;
  };
  return dialect === 'mysql'
    ? client.$transaction?.bind(client)
    : plainSavepoint(dialect, transaction, (sql) => client.$executeRawUnsafe(sql));
}

export const poolOf: Connection<PrismaHandle>['poolOf'] = (handle) => {
  const settings = settingsOf(handle);
  return {
    identity: settings,
    size: poolSizeIn(settings.adapter?.externalPool?.options, settings.adapter?.config),
  };
};
