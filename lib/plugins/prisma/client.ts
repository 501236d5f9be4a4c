import { ormErrors } from '../../errors/orm-messages.js';
import type { Cells } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import { delegateName } from './datamodel.js';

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
  update(args: Fields): Promise<unknown>;
  updateMany(args: Fields): Promise<{ count: number }>;
  deleteMany(args: Fields): Promise<unknown>;
}

interface Limits {
  readonly maxWait?: number;
  readonly timeout?: number;
}

/** The settings that Prisma gives no public way to read. */
interface Settings {
  readonly adapter?: { readonly options?: { readonly schema?: string } };
  readonly transactionOptions?: Limits;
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
): Promise<T> {
  const limit = (name: keyof Limits): number => {
    const given = settingsOf(handle).transactionOptions?.[name];
    return given === undefined || given === PRISMAS_LIMITS[name] ? OWN_LIMIT : given;
  };
  const client = handle as unknown as { $transaction(run: typeof work, limits: Limits): Promise<T> };
  return client.$transaction(work, { maxWait: limit('maxWait'), timeout: limit('timeout') });
}

/** The schema that the driver adapter puts before each table's name. */
export function adapterSchemaOf(handle: PrismaHandle): string | undefined {
  return settingsOf(handle).adapter?.options?.schema;
}

function settingsOf(handle: PrismaHandle): Settings {
  const { _engineConfig: settings } = handle as { _engineConfig?: Settings };
  if (settings === undefined) throw ormErrors.unsupportedVersion('Prisma', 'the settings of its client');
  return settings;
}
