import type { EntityRetriever, Transfer } from '../../adapters/adapter.interfaces.js';
import { type ColumnModel, type EntityModel, keyColumnAt } from '../../entity-model/entity-model.js';
import { keyPartIn, type KeyValues } from '../../entity-model/keys.js';
import { BY_PROPERTY, type PropertyRetriever } from '../../entity-model/orm-plugin.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, nameOf } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import { isPlainObject } from '../../reflection/values.js';
import { COMPOSITE_CHUNK, FEW_PARAMETERS } from '../query/query-limits.js';
import type { Match } from '../query/row-query.js';
import { matchesFor } from '../query/value-matches.js';
import { fetchByKeys, type KeyQuery } from './fetch-by-keys.js';
import { demandedValues } from './row-filter.js';

/** The retriever of an ORM plug-in. It fetches any number of keys at once. A composite key is an object. */
export interface BatchRetriever extends EntityRetriever {
  retrieveByPrimaryKey<Entity extends object>(
    entityInterface: Class,
    entityClass: Class<Entity>,
    key: unknown,
    transfer?: Transfer,
  ): Promise<Entity | null>;
  retrieveByPrimaryKeys<Entity extends object, Key>(
    entityInterface: Class,
    entityClass: Class<Entity>,
    keys: readonly Key[],
    transfer?: Transfer,
  ): Promise<Map<Key, Entity>>;
}

/** How one ORM finds rows. */
export interface RowFinder {
  /** What messages call the place where the entities are declared. */
  readonly name: string;
  /** Undefined for a class that is not itself an entity. */
  modelOf(entityClass: Class): EntityModel | undefined;
  /** How many keys of one column a query may carry. */
  chunkSize(model: EntityModel): number;
  find(
    model: EntityModel,
    paths: readonly string[],
    keys: readonly KeyValues[],
    filter: readonly Match[],
  ): Promise<object[]>;
}

/** Fetches by primary key, and hands out siblings that fetch by other properties. */
export class OrmRetriever implements BatchRetriever, PropertyRetriever {
  private readonly siblings = new Map<string, OrmRetriever>();

  constructor(
    private readonly finder: RowFinder,
    private readonly paths?: readonly string[],
  ) {}

  async retrieveByPrimaryKey<Entity extends object>(
    entityInterface: Class,
    entityClass: Class<Entity>,
    key: unknown,
    transfer?: Transfer,
  ): Promise<Entity | null> {
    return (await this.retrieveByPrimaryKeys(entityInterface, entityClass, [key], transfer)).get(key) ?? null;
  }

  async retrieveByPrimaryKeys<Entity extends object, Key>(
    _entityInterface: Class,
    entityClass: Class<Entity> | undefined,
    keys: readonly Key[],
    transfer?: Transfer,
  ): Promise<Map<Key, Entity>> {
    if (entityClass === undefined) throw ormErrors.noEntityClass();
    const query = this.queryFor(entityClass, transfer);
    const found = await fetchByKeys(
      query,
      keys.map((key) => valuesOf(key, query)),
    );
    const entities = new Map<Key, Entity>();
    found.forEach((entity, index) => entity && entities.set(keys[index], entity as Entity));
    return entities;
  }

  [BY_PROPERTY](entityClass: Class | undefined, paths: readonly string[]): EntityRetriever {
    const model = entityClass && this.finder.modelOf(entityClass);
    if (model === undefined || sameItems(paths, model.primaryKey)) return this;
    return getOrCreate(this.siblings, paths.join(), () => new OrmRetriever(this.finder, paths));
  }

  private queryFor(entityClass: Class, transfer: Transfer | undefined): KeyQuery {
    const { finder } = this;
    const entity = nameOf(entityClass);
    const model = finder.modelOf(entityClass);
    if (model === undefined) throw ormErrors.unmanagedClass(entity, finder.name);
    const paths = this.paths ?? model.primaryKey;
    if (paths.length === 0) throw ormErrors.noSingleKey(entity, paths);
    const filter = matchesFor(model, demandedValues(model, transfer));
    const find: KeyQuery['find'] = (keys) =>
      filter ? finder.find(model, paths, keys, filter) : Promise.resolve([]);
    return { ...keyQueryOf(model, paths, find, finder.chunkSize(model)), entity };
  }
}

export function keyQueryOf(
  model: EntityModel,
  paths: readonly string[],
  find: KeyQuery['find'],
  chunkSize = FEW_PARAMETERS,
): KeyQuery {
  return {
    entity: model.name,
    paths,
    columns: paths.map((path) => keyColumn(model, path)),
    chunkSize: paths.length === 1 ? chunkSize : COMPOSITE_CHUNK,
    find,
    valuesIn: (row) => paths.map((path) => keyPartIn(row, model, path)),
  };
}

function valuesOf(key: unknown, { entity, paths }: KeyQuery): KeyValues {
  if (paths.length === 1) return [key];
  if (!isPlainObject(key)) throw ormErrors.noSingleKey(entity, paths);
  return paths.map((path) => (Object.hasOwn(key, path) ? key[path] : undefined));
}

function keyColumn(model: EntityModel, path: string): ColumnModel {
  const column = keyColumnAt(model, path);
  if (column === undefined) throw ormErrors.notAColumn(model.name, path, columnPaths(model));
  return column;
}

function columnPaths(model: EntityModel): string[] {
  return [...model.properties.values()].flatMap((property) => {
    if (property.kind !== 'embedded') return property.kind === 'column' ? property.name : [];
    return columnPaths(property.related()).map((path) => `${property.name}.${path}`);
  });
}
