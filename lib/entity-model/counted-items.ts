import { getOrCreate } from '../reflection/caches.js';

// The repository loads entities of its own for each call, so what is noted of one holds for that caller alone.

/** One way to count a list: its name, and the function that narrows it, if any. */
export interface Counting {
  readonly list: string;
  readonly match: object | undefined;
}

const counts = new WeakMap<object, (Counting & { readonly count: number })[]>();

export function noteCount(owner: object, { list, match }: Counting, count: number): void {
  getOrCreate(counts, owner, () => []).push({ list, match, count });
}

/** What the database has counted for an entity whose list was not loaded for it. */
export function notedCount(owner: object, { list, match }: Counting): number | undefined {
  return counts.get(owner)?.findLast((it) => it.list === list && it.match === match)?.count;
}
