import { getOrCreate } from './caches.js';

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), (): T[] => []).push(item);
  return groups;
}

export function inChunks<T>(items: readonly T[], size: number): T[][] {
  const chunks: T[][] = [];
  for (let start = 0; start < items.length; start += size) chunks.push(items.slice(start, start + size));
  return chunks;
}

/** Keeps the order, and puts neighbours together that are alike. */
export function runsOf<T>(
  items: readonly T[],
  alike: (one: T, other: T) => boolean,
  most: (first: T) => number,
): T[][] {
  const runs: T[][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run !== undefined && alike(run[0], item) && run.length < most(run[0])) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

/** Adds an item, and tells whether it was new. */
export function addNew<T>(set: Set<T>, item: T): boolean {
  return set.size < set.add(item).size;
}
