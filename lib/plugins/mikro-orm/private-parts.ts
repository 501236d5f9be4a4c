import { Collection, type EntityManager, type helper, RawQueryFragment, Utils, wrap } from '@mikro-orm/core';
import { ormErrors } from '../../errors/orm-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isSet } from '../../reflection/values.js';
import { allMetadata } from './metadata.js';

// All that the plug-in uses of MikroORM beyond its documented API. docs/architecture.md gives the reasons.

type State = ReturnType<typeof helper<Fields>>;

/** What the other files may know of MikroORM's record of an entity. */
type PublicState = Pick<
  State,
  'isInitialized' | 'isManaged' | 'hasPrimaryKey' | 'getPrimaryKey' | 'getPrimaryKeys' | 'getSchema'
>;

const RELIED_ON = ['__data', '__initialized', '__loadedProperties', '__serializationContext'];

const recordOf = (entity: object): State => wrap(entity as Fields, true);
export const stateOf: (entity: object) => PublicState = recordOf;

export function checkPrivateParts(em: EntityManager): void {
  const some = allMetadata(em.getMetadata()).find((it) => !it.abstract && !it.embeddable && !it.virtual);
  const state = some && recordOf(Object.create(some.class.prototype as object) as object);
  const gone = state && RELIED_ON.find((field) => !(field in state));
  if (gone) throw ormErrors.unsupportedVersion('MikroORM', `the field ${gone} of an entity`);
  if (!('getSubscribers' in em.getEventManager() && 'removeWithoutPropagation' in Collection.prototype))
    throw ormErrors.unsupportedVersion('MikroORM', 'the methods of its events and collections');
}

export const metadataOfEntity = (entity: object): State['__meta'] => recordOf(entity).__meta;
export const managerOf = (entity: object): State['__em'] => recordOf(entity).__em;
export const loadedPropertiesOf = (entity: object): Set<string> => recordOf(entity).__loadedProperties;

/** The values of the properties that have MikroORM's accessors. A change here reaches no other entity. */
export const accessorValuesOf = (entity: object): Fields => recordOf(entity).__data;

export function setQuietly(owner: Fields, name: string, value: unknown): void {
  const values = Utils.isEntity(owner) ? accessorValuesOf(owner) : {};
  (name in values ? values : owner)[name] = value;
}

/** The values that a flush compares an entity with. */
export const snapshotOf = (entity: object): Fields | undefined => recordOf(entity).__originalEntityData;

export function retakeSnapshot(em: EntityManager, entity: object): void {
  recordOf(entity).__originalEntityData = em.getComparator().prepareEntity(entity);
}

export function wasInserted(entity: object): boolean {
  const state = recordOf(entity);
  return state.__populated === true && state.__serializationContext.fields === undefined;
}

// Each of these gives a function that undoes what linking may change.
export const rememberKey = (entity: object): (() => void) =>
  rememberProperties(recordOf(entity), ['__touched', '__pk']);
export const rememberManager = (entity: object): (() => void) =>
  rememberProperties(recordOf(entity), ['__em']);
export const rememberCount = (collection: object): (() => void) => rememberProperties(collection, ['_count']);

/** Version 6 keeps a collection's items in a set that can be reached. */
export function itemSetOf(collection: Collection<object>): Set<unknown> | undefined {
  const { items } = collection as unknown as { items?: unknown };
  return isSet(items) ? items : undefined;
}

/** Makes these the items that a collection was loaded with. */
export function loadItems(collection: Collection<object>, items: object[]): void {
  collection.hydrate(items);
}

/** Version 6 forgets a raw fragment after one query, except in here, where its own `findAndCount` runs too. */
export function keepingRawFragments<T>(queries: () => Promise<T>): Promise<T> {
  const fragments = RawQueryFragment as { run?(work: () => Promise<T>): Promise<T> };
  return fragments.run?.(queries) ?? queries();
}

/** The name alone may stand for two classes in version 7. */
export function entityOfRepository(repository: { getEntityName(): string }): string {
  return (repository as { entityName?: string }).entityName ?? repository.getEntityName();
}

interface KyselyConnection {
  getClient?(): { connection(): { execute(work: (client: object) => Promise<unknown>): Promise<unknown> } };
  transactional(work: unknown, options: unknown): Promise<unknown>;
}

/** From version 7 on, Kysely keeps for good a connection whose BEGIN or ROLLBACK fails, unless that is only lent. */
export function lendConnectionsToForks(em: EntityManager): void {
  const connection = em.getConnection('write') as unknown as KyselyConnection;
  if (connection.getClient === undefined) return;
  const changed = (overrides: object, unbound: readonly unknown[] = []): KyselyConnection =>
    new Proxy(connection, {
      get(target, name) {
        const member: unknown = Reflect.get(Object.hasOwn(overrides, name) ? overrides : target, name);
        return typeof member === 'function' && !unbound.includes(name)
          ? (member.bind(target) as unknown)
          : member;
      },
    });
  const transactional: KyselyConnection['transactional'] = async (...args) => {
    await em.getConnection('write').ensureConnection();
    return connection
      .getClient?.()
      .connection()
      .execute((client) =>
        changed({ getClient: () => client }, ['transactional', 'begin']).transactional(...args),
      );
  };
  const fork = em.fork.bind(em);
  em.fork = (options) => Object.assign(fork(options), { getConnection: () => changed({ transactional }) });
}
