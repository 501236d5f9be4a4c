import { getOrCreate } from '../reflection/caches.js';

// The repository loads entities of its own for each call, so what is noted of one holds for that caller alone.

const filtered = new WeakMap<object, Set<string>>();

export function noteFilteredLink(owner: object, relation: string): void {
  getOrCreate(filtered, owner, () => new Set<string>()).add(relation);
}

/** Whether a to-one relation was loaded with a link to a row that `rowFilter` hides. */
export function isFilteredLink(owner: unknown, relation: string): boolean {
  return filtered.get(owner as object)?.has(relation) === true;
}
