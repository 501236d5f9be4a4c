import type { Collection } from '@mikro-orm/core';
import { sameItems } from '../../reflection/equality.js';
import { itemSetOf, rememberCount } from './private-parts.js';

/** The items that differ between a collection and its next content. */
export interface Difference {
  readonly removed: object[];
  readonly added: object[];
}

/** Changes a collection's items and tells no other entity. */
export function setItemsQuietly(collection: Collection<object>, items: readonly object[]): void {
  const set = itemSetOf(collection);
  if (set !== undefined) {
    // Each quiet removal copies all the items, which version 6 lets us avoid.
    set.clear();
    for (const item of items) set.add(item);
  } else {
    const present = collection.getItems(false);
    const wanted = new Set(items);
    const staying = present.filter((item) => wanted.has(item));
    const inPlace = staying.findIndex((item, index) => item !== items[index]);
    const kept = new Set(inPlace < 0 ? staying : staying.slice(0, inPlace));
    for (const item of present.toReversed()) if (!kept.has(item)) collection.removeWithoutPropagation(item);
    for (const item of items) collection.addWithoutPropagation(item);
  }
  // A removal that throws halfway leaves more indexes than items.
  for (let index = items.length; index in collection; index++) delete collection[index];
  Object.assign(collection, items);
}

/** Gives a function that restores whether the collection has changes to flush, and its cached count. */
export function rememberFlags(collection: Collection<object>): () => void {
  const [dirty, restoreCount] = [collection.isDirty(), rememberCount(collection)];
  return () => (collection.setDirty(dirty), restoreCount());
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
  const dirty = collection.isDirty();
  setItemsQuietly(collection, items);
  collection.setDirty(dirty || collection.property.fixedOrder === true);
}
