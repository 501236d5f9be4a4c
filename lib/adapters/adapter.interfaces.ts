import type { Class, ClassRef } from '../reflection/classes.js';

/** What the caller handed to this transfer. Every adapter method gets it last. */
export interface Transfer {
  readonly context: string | undefined;
  /** The call's `locals`, or an empty object of its own. */
  readonly locals: Record<string, unknown>;
  /** During a repository's write, the ORM's own handle of its transaction, for queries that belong to it. */
  readonly transaction?: object;
}

/** Names the values that an entity's rows must have for one call, such as a tenant's id. */
export type RowFilter = (
  entityClass: Class,
  transfer: Transfer,
) => Readonly<Record<string, unknown>> | null | undefined;

export const ROW_FILTER = Symbol.for('nestjs-geda.rowFilter');

export interface FilteredTransfer extends Transfer {
  readonly [ROW_FILTER]?: RowFilter;
}

/** Converts one value. A converter that is used in one direction needs only that method. */
export interface ValueConverter<DtoValue = unknown, EntityValue = unknown, Entity = unknown> {
  /** Gets the entity's value, never null or undefined. For a virtual field it gets the whole entity. */
  convertToDto?(
    value: EntityValue,
    beanFactory: BeanFactory,
    transfer: Transfer,
  ): DtoValue | PromiseLike<DtoValue>;
  /** Gets the DTO's value, null included. Returning undefined leaves the entity as it is. */
  convertToEntity?(
    value: DtoValue,
    entity: Entity,
    beanFactory: BeanFactory,
    transfer: Transfer,
  ): EntityValue | void | PromiseLike<EntityValue | void>;
}

/** Fetches the stored entities that parents and references name. */
export interface EntityRetriever<Entity = unknown, Key = unknown> {
  /** Returns null or undefined for a key that finds nothing. */
  retrieveByPrimaryKey(
    entityInterface: Class,
    entityClass: Class,
    key: Key,
    transfer: Transfer,
  ): Entity | null | undefined | PromiseLike<Entity | null | undefined>;
  /** When present, it is called once for each entity class, with all the distinct keys of a call. */
  retrieveByPrimaryKeys?(
    entityInterface: Class,
    entityClass: Class,
    keys: Key[],
    transfer: Transfer,
  ): ReadonlyMap<Key, Entity> | PromiseLike<ReadonlyMap<Key, Entity>>;
}

/** A retriever needs only one of its two methods. */
export type BindingRetriever = EntityRetriever | Required<Pick<EntityRetriever, 'retrieveByPrimaryKeys'>>;

/** Says whether an incoming item stands for a stored one. `matchBy` is faster wherever items have keys. */
export interface DtoToEntityMatcher<Dto = unknown, Entity = unknown> {
  match(dto: Dto, entity: Entity, transfer: Transfer): boolean;
}

/** Creates objects by key. */
export interface BeanFactory {
  /** A new instance, or undefined for an unknown key. */
  get(key: string): unknown;
  /** The class that a key stands for: its representative, if it has one. */
  getClass(key: string): Class | null | undefined;
  /** The class to instantiate for a key or an abstract class. */
  getImplementation?(keyOrClass: string | Class): Class | undefined;
}

/** A bean factory that takes new classes. */
export interface ExtensibleBeanFactory extends BeanFactory {
  registerDto(key: string, dtoClass: Class): void;
  /** `representative` is the abstract class under which mappings and retrievers know the entity. */
  registerEntity(key: string, entityClass: Class, representative?: Class): void;
  /** Names the class to create wherever a mapping declares `abstractClass`. */
  registerImplementation(abstractClass: Class, concreteClass: Class): void;
}

/** An adapter's key, its class, or the adapter itself. */
export type AdapterRef<T> = string | ClassRef<T> | T;

/** A class that names the type of a value, such as `String`, `Date` or `BigInt`. */
export type ValueType = Class<unknown> | BigIntConstructor;

/** A row of the type-conversion table. The converter never sees null. */
export interface TypeConverter {
  readonly dtoType: ValueType;
  readonly entityType: ValueType;
  readonly converter: AdapterRef<ValueConverter>;
}
