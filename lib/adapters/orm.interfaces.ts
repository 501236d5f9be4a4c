import type { Class } from '../reflection/classes.js';
import type { EntityRetriever } from './adapter.interfaces.js';

/** What an ORM tells the library. `typeOrm()` and `mikroOrm()` each return one. */
export interface OrmPlugin {
  /** Serves the parents and references that name no retriever of their own. */
  readonly retriever: EntityRetriever;
  /** The persistent properties of a class, or undefined for a class that the ORM does not manage. */
  propertiesOf(entityClass: Class): ReadonlyMap<string, OrmProperty> | undefined;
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

/** The key of the hook through which a retriever learns which property a binding's keys are values of. */
export const BY_PROPERTY = Symbol.for('nestjs-geda.byProperty');

/** A retriever that can fetch by more than the primary key. */
export interface PropertyRetriever {
  /** The retriever for a dotted path. The same path must give the same one, so that its keys are fetched together. */
  [BY_PROPERTY]?(entityClass: Class | undefined, property: string): EntityRetriever;
}
