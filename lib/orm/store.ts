import type { EntityModel, RelationModel } from '../entity-model/entity-model.js';
import type { KeyValues } from '../entity-model/keys.js';
import type { RowChanges } from './changes/row-changes.js';
import type { ColumnSelection } from './column-selection.js';
import type { Match } from './fetch-by-keys.js';
import type { RowFinder } from './orm-retriever.js';
import type { RelationSet } from './relation-set.js';

// What the repository asks of an ORM.

/** A dotted path through embedded objects and to-one relations, to a column or a foreign key. */
export interface SortTerm {
  readonly path: string;
  readonly descending: boolean;
}

export interface RowQuery {
  readonly matches: readonly Match[];
  /** A further condition, in the ORM's own language. */
  readonly where?: unknown;
  readonly order?: readonly SortTerm[];
  /** Never comes without `take`. */
  readonly skip?: number | undefined;
  readonly take?: number | undefined;
  /** Whether soft-deleted and filtered rows count. */
  readonly withHidden?: boolean;
}

/** The work of one call, on one connection or transaction. */
export interface Session {
  /** Gives entities that show the rows as they are now. */
  read(selection: ColumnSelection, query: RowQuery): Promise<object[]>;
  count(model: EntityModel, query: RowQuery): Promise<number>;
  /** Gives entities to write into. Their rows are locked, as are those behind the relations that are `edited`. */
  load(selection: ColumnSelection, query: RowQuery, edited: RelationSet): Promise<object[]>;
  /** Fetches what a write refers to. */
  readonly finder: RowFinder;
  /** Every row whose foreign key points at one of the parents, hidden or not. */
  childrenOf(relation: RelationModel, parents: readonly object[]): Promise<object[]>;
  /** Stores the changes. `again` works them out anew, for when listeners have changed the entities. */
  save(changes: RowChanges, again: () => RowChanges): Promise<void>;
  /** The primary key of an entity that was loaded or saved. */
  keyOf(entity: object, model: EntityModel): KeyValues;
}

/** How one ORM reaches its database. A handle is the ORM's own object, such as an entity manager. */
export interface Connection<Handle> {
  /** The same object for all the plug-ins of one database. */
  readonly identity: object;
  /** The handle of a caller who gives none. */
  usual(): Handle;
  isTransaction(handle: Handle): boolean;
  transact<T>(handle: Handle, work: (transaction: Handle) => Promise<T>): Promise<T>;
  /** Whether all work shares one connection, so that transactions have to take turns. */
  isSingle(): boolean;
  /** Whether the application's own code may run while a session loads and saves. */
  hasListeners(): boolean;
  finder(handle: Handle): RowFinder;
  session(handle: Handle): Session;
  /** The properties that the ORM needs whenever it loads an entity for the repository. */
  alwaysLoaded(model: EntityModel): readonly string[];
}
