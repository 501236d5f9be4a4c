import { momentInUtc, parseDate } from '../../adapters/parse-date.js';
import { type ColumnModel, type EntityModel, keyColumnAt } from '../../entity-model/entity-model.js';
import { spellingsOf } from '../../entity-model/key-spellings.js';
import { parsed } from '../../schema/describe/scalars.js';
import { Refusal } from '../../schema/shape.js';
import type { Match } from './row-query.js';

/** The conditions for some values, or undefined if a column could not hold its value, so that no row has them. */
export function matchesFor(
  model: EntityModel,
  values: Iterable<readonly [string, unknown]>,
): Match[] | undefined {
  const matches: Match[] = [];
  for (const [path, value] of values) {
    const column = keyColumnAt(model, path) as ColumnModel;
    const isMalformed =
      (['day', 'timestamp'].includes(column.type) || column.valueType === Date) &&
      !column.transformed &&
      parsed<unknown>(column.valueType === String ? momentInUtc : parseDate, value) instanceof Refusal;
    const spellings = value === null ? [null] : isMalformed ? [] : spellingsOf(column, value);
    if (spellings.length === 0) return undefined;
    // The ORM applies a column's own conversion itself.
    matches.push({
      paths: [path],
      keys: (column.toDatabase && value !== null ? [value] : spellings).map((it) => [it]),
    });
  }
  return matches;
}
