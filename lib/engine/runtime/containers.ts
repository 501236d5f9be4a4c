import { isMongooseArray } from '../../entity-model/self-describing/mongoose.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isCollection, isMap, isPlainObject, isSet, setOwn } from '../../reflection/values.js';
import type { Limits } from './call.js';

export type Entry = readonly [key: unknown, value: unknown];

interface SetLike {
  add(item: unknown): unknown;
  clear(): void;
}

export function itemsOf(collection: unknown): readonly unknown[] {
  if (isArray(collection)) return collection;
  if (!isCollection(collection)) throw failures.notACollection(collection);
  return [...collection];
}

/** The items that a DTO sends. The limits are checked before they are copied, and end an endless iterable. */
export function incomingItems(collection: unknown, limits: Limits, maxItems?: number): readonly unknown[] {
  if (!isCollection(collection)) throw failures.notACollection(collection);
  checkCount(
    isArray(collection) ? collection.length : isSet(collection) ? collection.size : 0,
    limits,
    maxItems,
  );
  if (isArray(collection)) return collection;
  const items: unknown[] = [];
  for (const item of collection) checkCount(items.push(item), limits, maxItems);
  return items;
}

function checkCount(count: number, limits: Limits, maxItems?: number): void {
  const failure = countFailure(count, limits, maxItems);
  if (failure !== undefined) throw failure;
}

export function countFailure(count: number, limits: Limits, maxItems = Infinity): Error | undefined {
  if (count > maxItems) return failures.moreThanMaxItems(maxItems);
  return count > limits.maxItems ? failures.tooManyItems(limits.maxItems) : undefined;
}

export function isMapLike(value: unknown): value is object {
  return isMap(value) || isPlainObject(value);
}

export function entriesOf(map: unknown, limits?: Limits, maxItems?: number): Entry[] {
  if (!isMapLike(map)) throw failures.notAMap(map);
  const keys = isMap(map) ? undefined : Object.keys(map);
  if (limits) checkCount(keys?.length ?? (map as Map<unknown, unknown>).size, limits, maxItems);
  return keys?.map((key) => [key, (map as Fields)[key]]) ?? [...(map as Map<unknown, unknown>)];
}

export function isFillable(value: unknown): value is unknown[] | SetLike {
  return isArray(value) || (isCollection(value) && 'add' in value && 'clear' in value);
}

/** Leaves the items that already stand in the right places where they are. */
export function replaceItems(container: unknown[] | SetLike, items: readonly unknown[]): void {
  if (!isArray(container)) {
    container.clear();
    for (const item of items) container.add(item);
    return;
  }
  if (items.length < container.length) refuseIfLocked(container);
  let index = 0;
  while (index < items.length && index < container.length && container[index] === items[index]) index++;
  // Mongoose would save an assignment as an update of that position, which another client's change may have moved.
  if (!isMongooseArray(container))
    for (; index < items.length && index < container.length; index++) container[index] = items[index];
  if (index < container.length) container.splice(index);
  for (; index < items.length; index++) container.push(items[index]);
}

/** Leaves the entries that already stand in the right order where they are. */
export function replaceEntries(container: object, entries: readonly Entry[]): void {
  const map = isMap(container) ? container : undefined;
  if (map === undefined) refuseIfLocked(container);
  const record = container as Record<PropertyKey, unknown>;
  const keyOf = (key: unknown): unknown => (map || typeof key === 'symbol' ? key : String(key));
  let kept = 0;
  for (const key of map ? [...map.keys()] : Object.keys(container)) {
    if (kept < entries.length && Object.is(key, keyOf(entries[kept][0]))) kept++;
    else if (map) map.delete(key);
    else delete record[key as string];
  }
  entries.forEach(([key, value], index) => {
    const own = keyOf(key) as PropertyKey;
    if (index < kept && (map ? map.get(key) : record[own]) === value) return;
    if (map) map.set(key, value);
    else setOwn(container, own, value);
  });
}

/** A container that cannot grow would take the removals, and then refuse to be restored. */
function refuseIfLocked(container: object): void {
  if (!Object.isExtensible(container))
    throw new TypeError('The container is frozen, sealed or not extensible.');
}

export function shallowCopy(value: object): object {
  if (isArray(value)) return [...value];
  if (isSet(value)) return new Set(value);
  if (isMap(value)) return new Map(value);
  const copy = Object.create(Object.getPrototypeOf(value) as object | null) as object;
  for (const [key, item] of Object.entries(value)) setOwn(copy, key, item);
  return copy;
}
