import type { Member } from '../changes/members.js';
import type { RowWrite } from '../changes/row-changes.js';

// How rows are divided among statements.

/** Leaves room for a few more below the 32,766 that SQLite takes. */
export const MOST_PARAMETERS = 30_000;
/** Each row of such a statement is compared with the key of every other. */
export const MOST_UPDATES = 50;

export function inChunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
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

/**
 * One statement updates its rows in any order, so a unique value that passes from row to row needs one for each. So
 * does a version, and a type that the ORM may wrap in SQL of its own.
 */
export function canShareStatement({ model, version, columns, links }: RowWrite): boolean {
  const isUnique = (path: string): boolean =>
    model.uniqueKeys.some((key) => key.some((part) => part === path || part.startsWith(`${path}.`)));
  const isOrdinary = ({ path, property }: Member): boolean =>
    !isUnique(path) &&
    (property.kind === 'relation'
      ? !property.exclusive && !property.foreignKeyColumns?.some(isUnique)
      : property.kind === 'column' && property.type !== 'other');
  return (
    version === undefined &&
    model.version === undefined &&
    [...columns.keys(), ...links.keys()].every(isOrdinary)
  );
}
