import { foreignKeysOf } from '../../entity-model/foreign-keys.js';
import type { RowChanges } from '../changes/row-changes.js';
import type { RowInTheWay } from './rows-in-the-way.js';

/** Whether a row that is deleted may point at one whose turn comes first. */
export function mayPointAtRemoved({ removals }: RowChanges): boolean {
  const deleted = removals.filter(({ softly }) => !softly).map(({ row }) => row);
  const gone = new Set<string>();
  for (const { model } of deleted) {
    if (foreignKeysOf(model).some(({ target }) => gone.has(target.table))) return true;
    gone.add(model.table);
  }
  return false;
}

/** The other rows that are deleted. They stand in the way by their links alone. */
export function removedBesides(known: readonly RowInTheWay[], { removals }: RowChanges): RowInTheWay[] {
  const rows = new Set(known.map(({ stored }) => stored));
  return removals
    .filter(({ row, softly }) => !softly && !rows.has(row))
    .map(({ row }) => ({ stored: row, write: undefined, wanted: [] }));
}
