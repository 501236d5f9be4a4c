import type { Fields } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import { isArray, isMap, isObject, isSet, setOwn } from '../../reflection/values.js';
import { entriesOf, replaceEntries, replaceItems } from './containers.js';

type Undo = () => void;

/** Larger containers are not copied around every call of a setter. */
const LARGEST_WATCHED = 1000;

/** Gives a function that puts back a container's present content, in order. */
export function snapshot(container: object): Undo {
  if (isArray(container) || isSet(container)) {
    const items = [...container];
    return () => replaceItems(container, items);
  }
  const entries = entriesOf(container);
  return () => replaceEntries(container, entries);
}

/** Starts watching some objects. Calling the result ends that, and gives a function that undoes what changed. */
export function watch(objects: readonly unknown[]): () => Undo {
  const watched = [...new Set(objects)]
    .filter(isWatchable)
    .map((object) => ({ object, before: contentOf(object) }));
  return () => {
    const steps = watched.flatMap(({ object, before }) => {
      const now = contentOf(object);
      return sameItems(before, now) ? [] : undoOf(object, before, now);
    });
    return () => steps.forEach((step) => step());
  };
}

/** Gives a function that puts back an object's properties, and the content of what it holds. */
export function snapshotAround(owner: object): Undo {
  const stop = watch([owner, ...heldBy(owner)]);
  // MikroORM keeps the values of a loaded entity behind accessors of its own.
  const hidden = Object.entries(Object.getOwnPropertyDescriptors(owner))
    .filter(([, member]) => member.get !== undefined && member.set !== undefined && member.enumerable)
    .map(([name]) => [name, (owner as Fields)[name]] as const);
  return () => {
    for (const [name, old] of hidden) if ((owner as Fields)[name] !== old) (owner as Fields)[name] = old;
    stop()();
  };
}

/** The values of an object's own data properties. */
export function heldBy(object: unknown): unknown[] {
  if (!isWatchable(object) || isArray(object) || isSet(object) || isMap(object)) return [];
  return contentOf(object).filter(isObject);
}

function isWatchable(value: unknown): value is object {
  if (!isObject(value) || ArrayBuffer.isView(value)) return false;
  return (isArray(value) ? value.length : isSet(value) || isMap(value) ? value.size : 0) <= LARGEST_WATCHED;
}

/** Items, or keys and values in turn. */
function contentOf(target: object): unknown[] {
  if (isArray(target) || isSet(target)) return [...target];
  if (isMap(target)) return [...target].flat();
  const content: unknown[] = [];
  for (const key of Reflect.ownKeys(target)) {
    const member = Object.getOwnPropertyDescriptor(target, key);
    if (member !== undefined && 'value' in member) content.push(key, member.value);
  }
  return content;
}

/** Of an object, only the properties that changed are put back. */
function undoOf(target: object, before: readonly unknown[], now: readonly unknown[]): Undo {
  if (isArray(target) || isSet(target)) return () => replaceItems(target, before);
  const [old, current] = [before, now].map(toMap);
  if (isMap(target)) return () => replaceEntries(target, [...old]);
  const changed = [...new Set([...old.keys(), ...current.keys()])].filter(
    (key) => old.has(key) !== current.has(key) || !Object.is(old.get(key), current.get(key)),
  );
  return () => {
    for (const key of changed as string[]) {
      if (old.has(key)) setOwn(target, key, old.get(key));
      else delete (target as Fields)[key];
    }
  };
}

function toMap(content: readonly unknown[]): Map<unknown, unknown> {
  return new Map(
    Array.from({ length: content.length / 2 }, (_, index) => [content[2 * index], content[2 * index + 1]]),
  );
}
