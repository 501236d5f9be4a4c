import type { Dialect, EntityModel } from '../../entity-model/entity-model.js';
import type { ForeignKey } from '../../entity-model/foreign-keys.js';
import { isObject } from '../../reflection/values.js';
import type { RowChanges } from '../changes/row-changes.js';
import type { RowInquiry } from '../changes/row-inquiry.js';
import type { RowFinder } from '../fetch/orm-retriever.js';
import type { RowQuery, SortTerm } from '../query/row-query.js';

// What the repository asks of an ORM.

/** What it takes to try another order of statements when the database refuses one. */
export interface Leeway {
  readonly savepoint: <T>(work: () => Promise<T>) => Promise<T>;
  /** Some values that a foreign key of one column can take. */
  keysOf(key: ForeignKey): Promise<unknown[]>;
}

export type ExactValues = (
  model: EntityModel,
  terms: readonly SortTerm[],
  query: Omit<RowQuery, 'matches'>,
) => Promise<unknown[][]>;

/** The work of one call, on one connection or transaction. */
export interface Session extends RowInquiry {
  /** Encloses several queries with the same `where`, if the ORM lets a condition serve only one. */
  sharingWhere?<T>(queries: () => Promise<T>): Promise<T>;
  /**
   * The values of some rows at the paths of `terms`, as the database has them. It takes an ORM whose queries can hold
   * SQL, and so does sorting a hidden row as null.
   */
  readonly exactValues?: ExactValues | undefined;
  /** Fetches what a write refers to. */
  readonly finder: RowFinder;
  /** Stores the changes. `again` works them out anew, for when listeners have changed the entities. */
  save(changes: RowChanges, again: () => Promise<RowChanges>, leeway?: Leeway): Promise<void>;
}

/** How one ORM reaches its database. A handle is the ORM's own object, such as an entity manager. */
export interface Connection<Handle> {
  /** The same object for all the plug-ins of one database. */
  readonly identity: object;
  readonly dialect: Dialect;
  /** The handle of a caller who gives none. */
  usual(): Handle;
  isTransaction(handle: Handle): boolean;
  /** Without `readsCommitted`, the transaction has the isolation that the application has configured. */
  transact<T>(handle: Handle, work: (transaction: Handle) => Promise<T>, readsCommitted: boolean): Promise<T>;
  /** Gives what runs some work in a savepoint of a transaction, if the ORM and the database can. */
  savepointIn(transaction: Handle): (<T>(work: (savepoint: Handle) => Promise<T>) => Promise<T>) | undefined;
  /** The handle that a global one stands for in the present code. */
  inContext?(handle: Handle): Handle;
  /** The pool that a handle takes its connections from, with their number if the ORM tells it. */
  poolOf(handle: Handle): { readonly identity: object; readonly size: number | undefined };
  /** Whether the application's own code may run while a session loads and saves. */
  hasListeners(handle: Handle): boolean;
  finder(handle: Handle): RowFinder;
  /** With `locksReads`, each query takes at least a shared lock, and so passes by its transaction's snapshot. */
  session(handle: Handle, locksReads: boolean): Session;
  /** The properties that the ORM needs whenever it loads an entity for the repository. */
  alwaysLoaded(model: EntityModel): readonly string[];
}

/** The size of a pool, from the first of some drivers' options that has one. */
export function poolSizeIn(...options: unknown[]): number | undefined {
  const sizes = options.filter(isObject).flatMap((it) => [it.max, it.connectionLimit, it.poolSize]);
  const size = sizes.find((it) => it != null);
  // MySQL's driver takes 0 for no limit.
  return size === undefined ? undefined : Number(size) || Infinity;
}
