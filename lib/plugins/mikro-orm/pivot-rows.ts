import { type EntityManager, Utils } from '@mikro-orm/core';
import type { RelationModel } from '../../entity-model/entity-model.js';
import { textOfKey } from '../../entity-model/keys.js';
import type { JoinChange } from '../../orm/changes/row-changes.js';
import { COMPOSITE_CHUNK } from '../../orm/query/query-limits.js';
import type { Fields } from '../../reflection/classes.js';
import { inChunks } from '../../reflection/lists.js';
import { metadataOf } from './describe-entity.js';
import { entityIn } from './entity-state.js';
import { stateOf } from './private-parts.js';

// The rows behind a many-to-many relation whose collection is not loaded.

export function pivotOf(
  em: EntityManager,
  { name, holder }: RelationModel,
): { type: never; own: string; other: string } {
  const { pivotEntity, owner: isOwning } = metadataOf(holder).properties[name];
  const sides = em
    .getMetadata()
    .get<Fields>(pivotEntity as never)
    .relations.map((it) => it.name);
  return { type: pivotEntity as never, own: sides[isOwning ? 0 : 1], other: sides[isOwning ? 1 : 0] };
}

const keyOf = (entity: object): unknown => {
  const parts = stateOf(entity).getPrimaryKeys() as unknown[];
  return parts.length === 1 ? parts[0] : parts;
};

export async function linkedAmong(
  em: EntityManager,
  relation: RelationModel,
  owner: object,
  targets: readonly object[],
): Promise<object[]> {
  const { type, own, other } = pivotOf(em, relation);
  const where = { [own]: keyOf(owner), [other]: { $in: targets.map(keyOf) } };
  const rows = await em.find<Fields>(type, where, { filters: false });
  const linked = new Set(rows.map((row) => textOfKey(keyOf(entityIn(row, other) as object))));
  return targets.filter((target) => linked.has(textOfKey(keyOf(target))));
}

/** A flush stores what a collection has, and keeps the rows of an owner that it deletes. */
export async function storeUnloaded(
  em: EntityManager,
  { relation, owner, added, removed }: JoinChange,
): Promise<void> {
  const held = (owner as Fields)[relation.name];
  if (removed !== 'all' && Utils.isCollection(held) && held.isInitialized()) return;
  const { type, own, other } = pivotOf(em, relation);
  for (const some of removed === 'all' ? [undefined] : inChunks(removed, COMPOSITE_CHUNK)) {
    const where = { [own]: keyOf(owner), ...(some && { [other]: { $in: some.map(keyOf) } }) };
    await em.nativeDelete(type, where as never, { filters: false });
  }
  const flushed = new Set(relation.addedUnloaded?.(owner));
  for (const some of inChunks(
    added.filter((it) => !flushed.has(it)),
    COMPOSITE_CHUNK,
  ))
    await em.insertMany(type, some.map((it) => ({ [own]: keyOf(owner), [other]: keyOf(it) })) as never);
}
