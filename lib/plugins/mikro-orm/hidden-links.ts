import type { EntityManager, EventSubscriber, Platform } from '@mikro-orm/core';
import type { RelationModel } from '../../entity-model/entity-model.js';
import { textOfKey } from '../../entity-model/keys.js';
import type { Journal } from '../../entity-model/orm-plugin.js';
import { COMPOSITE_CHUNK } from '../../orm/query/query-limits.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Class, Fields } from '../../reflection/classes.js';
import { inChunks } from '../../reflection/lists.js';
import { rememberProperties } from '../../reflection/remember.js';
import { toArray } from '../../reflection/values.js';
import { entityIn } from './entity-state.js';
import { entityNameOf, type Metadata, type Prop } from './metadata.js';
import { subscribe } from './own-subscribers.js';
import { loadedPropertiesOf, setQuietly, snapshotOf, stateOf } from './private-parts.js';

// Where a filter hides a related row, MikroORM gives null and drops the foreign key. The key could then be neither
// read nor cleared. So a load that gives such nulls is followed by one query for their keys.

/** For each relation, the entities that were asked about, with the foreign key as the database has it. */
const foreignKeys = new Map<string, WeakMap<object, unknown>>();
const subscribers = new WeakMap<Prop, EventSubscriber>();

export function watchHiddenLinks(
  em: EntityManager,
  metadata: Metadata,
  classes: readonly Class[],
  prop: Prop,
): void {
  if (metadata.embeddable || metadata.getPrimaryProps().some(({ fieldNames }) => fieldNames.length > 1))
    return;
  const subscriber = getOrCreate(subscribers, prop, () => subscriberFor(metadata, classes, prop));
  subscribe(em.getContext(false).getEventManager(), subscriber);
}

function subscriberFor(metadata: Metadata, classes: readonly Class[], prop: Prop): EventSubscriber {
  const known = getOrCreate(foreignKeys, prop.name, () => new WeakMap<object, unknown>());
  const isDoubtful = (entity: Fields): boolean =>
    entity[prop.name] == null && !known.has(entity) && loadedPropertiesOf(entity).has(prop.name);
  return {
    getSubscribedEntities: () => classes as never[],
    afterUpdate({ entity, changeSet }) {
      if (changeSet && prop.name in changeSet.payload) known.set(entity as Fields, null);
    },
    async onLoad({ entity, em }) {
      // Where the related rows come by a query of their own, the null is yet to be put in.
      const key = snapshotOf(entity as Fields)?.[prop.name];
      if (key != null) known.set(entity as Fields, key);
      if (!isDoubtful(entity as Fields)) return;
      const loaded = em.getUnitOfWork(false).getIdentityMap().getStore(metadata).values();
      const owners = [...new Set([entity as Fields, ...loaded])].filter(isDoubtful);
      for (const some of inChunks(owners, COMPOSITE_CHUNK)) {
        const keys = await loadKeys(em, metadata, prop, some);
        some.forEach((owner, index) => known.set(owner, keys[index]));
      }
    },
  };
}

async function loadKeys(
  em: EntityManager,
  metadata: Metadata,
  prop: Prop,
  owners: object[],
): Promise<unknown[]> {
  const { primaryKeys } = metadata;
  const keys = owners.map((owner) => stateOf(owner).getPrimaryKeys(true) as unknown[]);
  const conditions = keys.map((key) => Object.fromEntries(primaryKeys.map((name, at) => [name, key[at]])));
  const rows = await em
    .getDriver()
    .find<Fields, never, string>(entityNameOf(metadata, em.getMetadata()), { $or: conditions }, {
      fields: [...primaryKeys, prop.name],
      ctx: em.getTransactionContext(),
      schema: stateOf(owners[0]).getSchema(),
    } as never);
  const byKey = new Map(rows.map((row) => [textOfKey(primaryKeys.map((name) => row[name])), row[prop.name]]));
  return keys.map((key) => byKey.get(textOfKey(key)));
}

/** Has a link read as null, as MikroORM's own filters do. A flush would lose one that is in a key or an embeddable. */
export function hideLink(owner: Fields, { name, holder }: RelationModel, isFlushed: boolean): void {
  if (isFlushed && (holder.primaryKey.length === 0 || holder.primaryKey.includes(name))) return;
  const snapshot = snapshotOf(owner) ?? {};
  const linked = entityIn(owner, name);
  if (linked)
    getOrCreate(foreignKeys, name, () => new WeakMap<object, unknown>()).set(
      owner,
      stateOf(linked).getPrimaryKeys(true),
    );
  if (name in snapshot) snapshot[name] = null;
  setQuietly(owner, name, null);
}

function storedKey(owner: Fields, { name }: Prop): unknown {
  const key = owner[name] == null ? foreignKeys.get(name)?.get(owner) : undefined;
  return key != null && snapshotOf(owner)?.[name] == null ? key : undefined;
}

export function hidesLink(owner: Fields, prop: Prop): boolean {
  return storedKey(owner, prop) !== undefined;
}

/** One part of the key of a linked row that a filter hides. */
export function hiddenKeyPart(owner: Fields, prop: Prop, name: string): unknown {
  const related = prop.targetMeta as Metadata;
  const value = toArray(storedKey(owner, prop))[related.primaryKeys.indexOf(name)];
  const type = related.properties[name]?.customType;
  return value !== undefined && type ? type.convertToJSValue(value, type.platform as Platform) : value;
}

/** Lets the next flush see that there was a link, so that null is a change. */
export function revealLink(owner: Fields, prop: Prop, journal: Journal): void {
  const key = storedKey(owner, prop);
  const snapshot = key === undefined ? undefined : snapshotOf(owner);
  if (snapshot === undefined) return;
  journal.onRollback(rememberProperties(snapshot, [prop.name]));
  snapshot[prop.name] = key;
}
