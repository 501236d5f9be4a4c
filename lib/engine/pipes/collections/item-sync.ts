import type { Bean } from '../../../adapters/bean.js';
import { mappingMessages } from '../../../errors/mapping-messages.js';
import type { Segment } from '../../../errors/transfer-failure.js';
import { mistakeAt } from '../../../plan/problems.js';
import { sameItems } from '../../../reflection/equality.js';
import { describe, isCollection } from '../../../reflection/values.js';
import type { Call } from '../../runtime/call.js';
import { report, wasReplaced } from '../../runtime/changes.js';
import { isFillable, itemsOf, replaceItems } from '../../runtime/containers.js';
import type { Place } from '../../runtime/edit.js';
import { rememberContent } from '../../runtime/journal.js';
import type { Pending } from '../../runtime/pending.js';
import { type Matches, NEW } from './matching.js';

/** Incoming items, matched to the stored ones and written. */
export interface Sync {
  readonly stored: readonly unknown[];
  readonly matches: Matches;
  /** The entity for each incoming item. */
  readonly results: unknown[];
  readonly segments: readonly Segment[] | undefined;
  readonly storedSegments?: readonly Segment[];
  /** Set where this call made the owner and every item, so that there is nothing to undo. */
  readonly allCreated?: boolean;
}

/** The content after a write. `i` stands for incoming item i, and `~j` for stored item j, which the DTO left out. */
export type Order = readonly number[];

export function storedItems(current: unknown, where: string): readonly unknown[] {
  if (current == null) return [];
  if (!isCollection(current))
    throw mistakeAt(where, mappingMessages.wrongStoredValue(describe(current), 'a collection'));
  return itemsOf(current);
}

/** The items that the sender of a body saw, although another of its fields may have changed the list since. */
export function asStored<Item>(items: readonly Item[], place: Place, call: Call): readonly Item[] {
  return call.rowTracker ? call.rowTracker.edits.itemsAsStored(place, items) : items;
}

/** The soft-deleted rows of a list, where a new item with their values at `paths` would take their place. */
export function removedItems(
  { owner, property }: Place,
  paths: readonly string[],
  call: Call,
): object[] | Pending {
  const loading = property.relation && call.rowTracker?.removedChildren(owner, property.relation, paths);
  return loading ? call.wait(loading) : [];
}

/** Unmatched stored items that `keeps` accepts stay in their places, whichever order the others take. */
export function arrange(
  { stored, matches }: Sync,
  keeps: (index: number) => boolean,
  dtoOrder: boolean,
): Order {
  const incomingAt = new Array<number | undefined>(stored.length);
  for (let index = 0; index < matches.length; index++)
    if (matches[index] !== NEW) incomingAt[matches[index]] = index;
  const order: number[] = [];
  let next = 0;
  for (let index = 0; index < stored.length; index++) {
    const incoming = incomingAt[index];
    if (incoming !== undefined) order.push(dtoOrder ? next++ : incoming);
    else if (keeps(index)) order.push(~index);
  }
  for (; next < matches.length; next++) if (dtoOrder || matches[next] === NEW) order.push(next);
  return order;
}

export function reportItems(sync: Sync, order: Order, call: Call): void {
  if (call.path === undefined) return;
  const { stored, matches, results, segments, storedSegments } = sync;
  const stays = (index: number): boolean =>
    matches[index] !== NEW && !wasReplaced(call, stored[matches[index]], results[index]);
  const staying = order.filter((at) => at < 0 || stays(at)).map((at) => (at < 0 ? ~at : matches[at]));
  const kept = new Set(staying);
  stored.forEach((item, index) => {
    if (!kept.has(index)) report(call, 'remove', item, undefined, storedSegments?.[index] ?? index);
  });
  results.forEach((item, index) => {
    if (!stays(index)) report(call, 'add', undefined, item, segments?.[index] ?? index);
  });
  if (staying.some((position, index) => position < staying[index - 1])) {
    report(call, 'set', [...stored], itemsIn(sync, order));
  }
}

/** Puts the items into the entity's own container, or a new one, and returns that container. */
export function commitItems(
  synced: unknown[],
  { stored, allCreated }: Sync,
  current: unknown,
  place: Place,
  { where, entityContainer }: { readonly where: string; readonly entityContainer: Bean | undefined },
  call: Call,
): unknown {
  const { owner, property } = place;
  if (current != null && sameItems(synced, stored)) return current;
  const items = call.rowTracker ? call.rowTracker.edits.itemsToHold(place, synced) : synced;
  if (current == null) return filled(entityContainer, items, where);
  const { orm } = property;
  orm?.beforeItems?.(owner, items, call);
  if (orm?.replaceItems !== undefined) {
    if (orm.remember !== undefined && !allCreated) call.onRollback(orm.remember(owner, items));
    orm.replaceItems(owner, items);
  } else if (isFillable(current)) {
    rememberContent(call, current);
    replaceItems(current, items);
  } else {
    throw mistakeAt(
      where,
      mappingMessages.wrongStoredValue('a collection of its own kind', 'an array, a Set or an ORM plug-in'),
    );
  }
  return current;
}

/** A new container of the declared class. The default is the array itself. */
export function filled(container: Bean | undefined, items: unknown[], where: string): object {
  if (container === undefined) return items;
  const created = container.create();
  if (!isFillable(created))
    throw mistakeAt(where, mappingMessages.badContainer('the collection class', 'an array or a Set'));
  replaceItems(created, items);
  return created;
}

export function itemsIn({ stored, results }: Sync, order: Order): unknown[] {
  return order.map((at) => (at < 0 ? stored[~at] : results[at]));
}

/** Whether each stored item was sent, and no other. */
export function allStay({ stored, matches, results }: Sync): boolean {
  if (results.length !== stored.length) return false;
  for (let index = 0; index < results.length; index++)
    if (matches[index] === NEW || results[index] !== stored[matches[index]]) return false;
  return true;
}

/** Whether the matched items came in their stored order and the new ones last, as they usually do. */
export function isInStoredOrder(matches: Matches): boolean {
  for (let index = 1; index < matches.length; index++) {
    const earlier = matches[index - 1];
    if (matches[index] !== NEW && (earlier === NEW || matches[index] < earlier)) return false;
  }
  return true;
}
