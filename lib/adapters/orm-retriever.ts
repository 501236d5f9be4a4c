import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import type { EntityRetriever } from './adapter.interfaces.js';
import { fetchByKeys, type KeyColumn } from './key-column.js';
import { ormMistakes } from '../errors/orm-mistakes.js';
import { BY_PROPERTY, type PropertyRetriever } from './orm.interfaces.js';

/** The retriever of an ORM plug-in. It fetches any number of keys at once. */
export interface BatchRetriever extends EntityRetriever {
  retrieveByPrimaryKey<Entity extends object>(
    entityInterface: Class,
    entityClass: Class<Entity>,
    key: unknown,
  ): Promise<Entity | null>;
  retrieveByPrimaryKeys<Entity extends object, Key>(
    entityInterface: Class,
    entityClass: Class<Entity>,
    keys: readonly Key[],
  ): Promise<Map<Key, Entity>>;
}

/** How one ORM finds rows. */
export interface KeySource {
  /** The path of the primary key, if that is one column. */
  primaryKeyOf(entityClass: Class): string | undefined;
  /** Without `property`, the primary key. Throws a `MappingError` if there is no such column. */
  columnOf(entityClass: Class, property: string | undefined): KeyColumn;
}

/** Fetches by primary key, and hands out siblings that fetch by another property. */
export class OrmRetriever implements BatchRetriever, PropertyRetriever {
  private readonly siblings = new Map<string, OrmRetriever>();

  constructor(
    private readonly source: KeySource,
    private readonly property?: string,
  ) {}

  async retrieveByPrimaryKey<Entity extends object>(
    entityInterface: Class,
    entityClass: Class<Entity>,
    key: unknown,
  ): Promise<Entity | null> {
    return (await this.retrieveByPrimaryKeys(entityInterface, entityClass, [key])).get(key) ?? null;
  }

  async retrieveByPrimaryKeys<Entity extends object, Key>(
    _entityInterface: Class,
    entityClass: Class<Entity> | undefined,
    keys: readonly Key[],
  ): Promise<Map<Key, Entity>> {
    if (entityClass === undefined) throw ormMistakes.noEntityClass();
    return (await fetchByKeys(this.source.columnOf(entityClass, this.property), keys)) as Map<Key, Entity>;
  }

  [BY_PROPERTY](entityClass: Class | undefined, property: string): EntityRetriever {
    if (entityClass === undefined || property === this.source.primaryKeyOf(entityClass)) return this;
    return getOrCreate(this.siblings, property, () => new OrmRetriever(this.source, property));
  }
}
