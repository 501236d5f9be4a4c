import type { Collection } from '@mikro-orm/core';
import { sameItems } from '../reflection/equality.js';

/** The items that differ between a collection and its next content. */
export interface Difference {
  readonly removed: object[];
  readonly added: object[];
}

/** A collection has no public way to change its items without propagating the change. */
export function itemSetOf(collection: Collection<object>): Set<object> {
  return (collection as unknown as { items: Set<object> }).items;
}

export function setItemsQuietly(collection: Collection<object>, items: readonly object[]): void {
  const set = itemSetOf(collection);
  // A removal that throws halfway leaves more indexes than items.
  for (let index = items.length; index in collection; index++) delete collection[index];
  set.clear();
  for (const item of items) set.add(item);
  Object.assign(collection, items);
}

export function differenceOf(collection: Collection<object>, items: readonly object[]): Difference {
  const next = new Set(items);
  return {
    removed: collection.getItems(false).filter((item) => !next.has(item)),
    added: items.filter((item) => !collection.contains(item, false)),
  };
}

/** `Collection.set` would unlink the items that stay as well, which a required relation refuses. */
export function replaceItems(collection: Collection<object>, items: readonly object[]): void {
  const { removed, added } = differenceOf(collection, items);
  if (removed.length > 0) collection.remove(removed);
  if (added.length > 0) collection.add(added);
  if (sameItems(collection.getItems(false), items)) return;
  setItemsQuietly(collection, items);
  if (collection.property.fixedOrder) collection.setDirty();
}
