import type { RowProperty } from '../../entity-model/row-properties.js';
import type { RowWrite } from '../changes/row-changes.js';

// Which rows one UPDATE may change together.

/** Each row of such a statement is compared with the key of every other. */
export const MOST_UPDATES = 50;

/**
 * One statement updates its rows in any order, so a unique value that passes from row to row needs one for each. So
 * does a version, and a type that the ORM may wrap in SQL of its own.
 */
export function canShareStatement({ model, version, columns, links }: RowWrite): boolean {
  const isUnique = (path: string): boolean =>
    model.uniqueKeys.some((key) => key.some((part) => part === path || part.startsWith(`${path}.`)));
  const isOrdinary = ({ path, property }: RowProperty): boolean =>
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
