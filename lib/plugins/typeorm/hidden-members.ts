import type { EntityManager, EntitySubscriberInterface, ObjectLiteral } from 'typeorm';
import { textOfKey } from '../../entity-model/keys.js';
import { COMPOSITE_CHUNK } from '../../orm/query/query-limits.js';
import { getOrCreate } from '../../reflection/caches.js';
import { inChunks } from '../../reflection/lists.js';
import { isArray } from '../../reflection/values.js';
import { type Column, dataSourceOf, isBeforeVersion1, type Relation } from './metadata.js';
import { subscribe } from './own-subscribers.js';
import { interceptReads } from './private-parts.js';

// A join leaves the soft-deleted members out of a many-to-many relation, and from version 1 on `save` then deletes
// their join rows. So a query for a DTO is followed by one for their keys, and `save` is shown them as well.

const unasked = new WeakMap<object, Relation[]>();
const hidden = new WeakMap<Relation, WeakMap<object, ObjectLiteral[]>>();
const batches = new WeakMap<EntityManager, { owners: Map<Relation, object[]>; done: Promise<void> }>();

const subscriber: EntitySubscriberInterface<object> = {
  afterLoad(entity, event) {
    const relations = unasked.get(entity);
    if (relations === undefined || event === undefined) return undefined;
    unasked.delete(entity);
    const { manager } = event;
    // TypeORM announces all the entities of a query before it awaits any answer.
    const batch = getOrCreate(batches, manager, () => {
      const owners = new Map<Relation, object[]>();
      return { owners, done: Promise.resolve().then(() => loadAll(manager, owners)) };
    });
    for (const relation of relations) getOrCreate(batch.owners, relation, () => []).push(entity);
    return batch.done;
  },
};

export function losesHiddenMembers({ isManyToMany, inverseEntityMetadata: related }: Relation): boolean {
  return isManyToMany && related.deleteDateColumn !== undefined && !isBeforeVersion1(related);
}

/** Notes that an entity is being loaded with this relation. */
export function askForHiddenMembers(entity: object, relation: Relation): void {
  getOrCreate(unasked, entity, () => []).push(relation);
}

export function guardHiddenMembers(relation: Relation): void {
  subscribe(dataSourceOf(relation.entityMetadata), subscriber);
  if (hidden.has(relation)) return;
  const byOwner = new WeakMap<object, ObjectLiteral[]>();
  hidden.set(relation, byOwner);
  const related = relation.inverseEntityMetadata;

  interceptReads(relation, (entity, items) => {
    const keys = byOwner.get(entity);
    if (keys === undefined || !isArray(items)) return items;
    const shown = new Set(items.map((item) => textOfKey(related.getEntityIdMap(item as ObjectLiteral))));
    const all = [...items, ...keys.filter((key) => !shown.has(textOfKey(key)))];
    // `Repository.merge` adds to the array that it is given.
    return Object.defineProperty(all, 'push', { value: items.push.bind(items) });
  });
}

async function loadAll(manager: EntityManager, owners: Map<Relation, object[]>): Promise<void> {
  batches.delete(manager);
  for (const [relation, entities] of owners) {
    for (const some of inChunks(entities, COMPOSITE_CHUNK)) await load(manager, relation, some);
  }
}

async function load(manager: EntityManager, relation: Relation, entities: readonly object[]): Promise<void> {
  const { entityMetadata: metadata, inverseEntityMetadata: related } = relation;
  const keyOf = (alias: string, { primaryColumns }: typeof metadata): string[] =>
    primaryColumns.map(({ propertyPath }) => `${alias}.${propertyPath}`);
  const isDeleted = `member.${(related.deleteDateColumn as Column).propertyPath} IS NOT NULL`;
  const found = await manager
    .createQueryBuilder<ObjectLiteral>(metadata.target, 'holder')
    .withDeleted()
    .select([...keyOf('holder', metadata), ...keyOf('member', related)])
    .innerJoin(`holder.${relation.propertyPath}`, 'member', isDeleted)
    .whereInIds(entities.map((entity) => metadata.getEntityIdMap(entity)))
    .callListeners(false)
    .cache(false)
    .getMany();

  const tokenOf = (entity: object): string => textOfKey(metadata.getEntityIdMap(entity));
  const members = new Map(found.map((row) => [tokenOf(row), relation.getEntityValue(row) as object[]]));
  for (const entity of entities) {
    const keys = members
      .get(tokenOf(entity))
      ?.map((member) => related.getEntityIdMap(member) as ObjectLiteral);
    if (keys !== undefined) hidden.get(relation)?.set(entity, keys);
  }
}
