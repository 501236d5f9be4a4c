import type { EntityRetriever } from '../adapters/adapter.interfaces.js';
import type { Class } from '../reflection/classes.js';

/** What an ORM tells the library. `typeOrm()` and `mikroOrm()` each return one. */
export interface OrmPlugin {
  /** Serves the parents and references that name no retriever of their own. */
  readonly retriever: EntityRetriever;
  /** The persistent properties of a class, or undefined for a class that the ORM does not manage. */
  propertiesOf(entityClass: Class): ReadonlyMap<string, OrmProperty> | undefined;
}

/** The last argument of every plug-in. */
export interface OrmPluginOptions<Transaction> {
  /** Gives the ORM's handle of the transaction that the caller is in, if any. References are then fetched in it. */
  readonly currentTransaction?: () => Transaction | null | undefined;
  /** How many connections the pool has, of which writes leave one free. Default: what the ORM tells, or else 10. */
  readonly poolSize?: number;
}

/** The last argument of the plug-ins whose ORMs have no soft deletion of their own. */
export interface SoftDeletingPluginOptions<Transaction> extends OrmPluginOptions<Transaction> {
  /** The nullable time, such as `'deletedAt'`, that any entity which has it gets in place of being deleted. */
  readonly softDelete?: string;
}

/** How an ORM keeps one property. Whatever is left out works as on an ordinary object. */
export interface OrmProperty {
  readonly kind: 'column' | 'embedded' | 'relation';
  /** The class of the related or embedded objects. */
  readonly target?: Class;
  /** The value without its wrapper: a promise if it loads lazily, undefined if it was not loaded. */
  get?(owner: object): unknown;
  set?(owner: object, value: unknown): void;
  /** Gives a property of the related entity that is known without loading it, or undefined. */
  peek?(owner: object, name: string): unknown;
  /** False when the owner is stored and this property was not fetched. Only a promise from `get` then allows a write. */
  isLoaded?(owner: object): boolean;
  /** Makes `items` the content of the ORM's own collection. */
  replaceItems?(owner: object, items: readonly unknown[]): void;
  /** Called before `set` or `replaceItems`, with the entities about to be linked. Returns the undo step. */
  remember?(owner: object, incoming: readonly unknown[]): () => void;
}

/** Gathers the steps that undo a failed write. */
export interface Journal {
  onRollback(undo: () => void): void;
  /** Set where the repository, and not the ORM's own save, decides what becomes of the rows. */
  readonly rowTracker?: object | undefined;
}

/** For a change that is never undone. */
export const NO_JOURNAL: Journal = { onRollback: () => undefined };

/** An `OrmProperty` with the further hooks that the library's own descriptions use. */
export interface PropertyAccess extends OrmProperty {
  /** Called before a write reads the property of an owner that already existed. */
  beforeEdit?(owner: object, journal: Journal): void;
  /** May refuse a value, or bring other properties in line with it. Gives the value to assign. */
  beforeSet?(owner: object, value: unknown, journal: Journal): unknown;
  /** The same, for the next content of a collection. */
  beforeItems?(owner: object, items: readonly unknown[], journal: Journal): void;
  /** Called after a change inside the property's value, which the ORM cannot see. */
  afterEdit?(owner: object, value: unknown): void;
  /** Whether a relation reads as null only because the row that it links to is soft-deleted or filtered out. */
  hidesLink?(owner: object): boolean;
  /** The items of the ORM's own collection, where that is loaded. It is quicker than iterating what `get` gives. */
  items?(owner: object): unknown[] | undefined;
  /** What a relation holds, without its wrapper and without a query. That may be an entity with only its key. */
  held?(owner: object): unknown;
  /** The items that the ORM's own collection has taken although it is not loaded. */
  addedUnloaded?(owner: object): readonly object[];
  /** An entity that stands for the related row with this key, where a plain object will not do. */
  referenceTo?(key: unknown): object;
  /** Set where `owner[name]`, though it is not what `get` gives, is safe to read, and shows the related primary key. */
  readonly showsKey?: boolean;
  /** Set where the class does not declare the property, so that the name may be a mistake. */
  readonly undeclared?: boolean;
  /** Set where the model's own `save` stores nothing of what a write puts into the related objects, or of the link. */
  readonly skippedBySave?: 'content' | 'link';
}

/** The key of the hook through which a retriever learns which properties a binding's keys are values of. */
export const BY_PROPERTY = Symbol.for('nestjs-geda.byProperty');

/** A retriever that can fetch by more than the primary key. */
export interface PropertyRetriever {
  /** The retriever for some dotted paths. The same paths must give the same one, so that keys are fetched together. */
  [BY_PROPERTY]?(entityClass: Class | undefined, paths: readonly string[]): EntityRetriever;
}

/** The key under which a plug-in gives the database that an entity is in. */
export const DATABASE_OF = Symbol.for('nestjs-geda.databaseOf');

/** A plug-in that can serve the repository. */
export interface StoringPlugin {
  [DATABASE_OF]?(entityClass: Class): object | undefined;
}
