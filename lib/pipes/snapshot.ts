import type { Fields } from '../reflection/classes.js';
import { sameItems } from '../reflection/equality.js';
import { isArray, isMap, isPlainObject, isSet, setOwn } from '../reflection/values.js';
import { replaceEntries, replaceItems } from './containers.js';

/** Larger containers are not copied around every call of a setter. */
const LARGEST_WATCHED = 1000;

/** The shallow content of a container, or the own data properties of any other object. */
export class Snapshot {
  private readonly content: unknown[];

  constructor(private readonly target: object) {
    this.content = contentOf(target);
  }

  differs(): boolean {
    return !sameItems(this.content, contentOf(this.target));
  }

  restore(): void {
    const { target, content } = this;
    if (isArray(target) || isSet(target)) replaceItems(target, content);
    else replaceEntries(target, pairsOf(content));
  }

  /** Gives a function that puts back just the properties that have changed by now. */
  changedFields(): () => void {
    const before = new Map(pairsOf(this.content));
    const now = new Map(pairsOf(contentOf(this.target)));
    const changed = [...new Set([...before.keys(), ...now.keys()])].filter(
      (key) => before.has(key) !== now.has(key) || !Object.is(before.get(key), now.get(key)),
    );
    return () => {
      for (const key of changed as string[]) {
        if (before.has(key)) setOwn(this.target, key, before.get(key));
        else delete (this.target as Fields)[key];
      }
    };
  }
}

/** Snapshots of the small containers that an object holds, where setters tend to keep their state. */
export function snapshotsWithin(owner: object): Snapshot[] {
  const watched = (value: unknown): value is object => {
    if (isArray(value)) return value.length <= LARGEST_WATCHED;
    return isSet(value) || isMap(value) ? value.size <= LARGEST_WATCHED : isPlainObject(value);
  };
  return contentOf(owner)
    .filter(watched)
    .map((container) => new Snapshot(container));
}

/** Items, or keys and values in turn. */
function contentOf(target: object): unknown[] {
  if (isArray(target) || isSet(target)) return [...target];
  const content: unknown[] = [];
  if (isMap(target)) {
    for (const [key, value] of target) content.push(key, value);
    return content;
  }
  for (const key of Reflect.ownKeys(target)) {
    const member = Object.getOwnPropertyDescriptor(target, key);
    if (member !== undefined && 'value' in member) content.push(key, member.value);
  }
  return content;
}

function pairsOf(content: readonly unknown[]): [unknown, unknown][] {
  return Array.from({ length: content.length / 2 }, (_, index) => [
    content[2 * index],
    content[2 * index + 1],
  ]);
}
