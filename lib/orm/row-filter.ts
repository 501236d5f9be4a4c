import { type FilteredTransfer, ROW_FILTER, type Transfer } from '../adapters/adapter.interfaces.js';
import { parseDate } from '../adapters/parse-date.js';
import { abandon } from '../engine/runtime/pending.js';
import { type ColumnModel, type EntityModel, keyColumnAt } from '../entity-model/entity-model.js';
import { sameKey } from '../entity-model/keys.js';
import { ormErrors } from '../errors/orm-messages.js';
import { usageErrors } from '../errors/usage-messages.js';
import type { Class } from '../reflection/classes.js';
import { describe, isArray, isPlainObject } from '../reflection/values.js';
import { parsed } from '../schema/describe/scalars.js';
import { Refusal } from '../schema/shape.js';
import type { Match } from './fetch-by-keys.js';
import { spellingsOf } from './key-spellings.js';

/** What the support's `rowFilter` demands of an entity's rows in one call, by the entity's paths. */
function demandedOfClass(
  model: EntityModel,
  type: Class,
  transfer: Transfer | undefined,
): ReadonlyMap<string, unknown> {
  const filtered: FilteredTransfer | undefined = transfer;
  const values: unknown = filtered?.[ROW_FILTER]?.(type, filtered);
  if (values == null) return new Map();
  if (!isPlainObject(values)) {
    abandon(values);
    throw usageErrors.badOption('What rowFilter gives', 'an object of values', describe(values));
  }
  for (const [path, value] of Object.entries(values)) {
    if (keyColumnAt(model, path) === undefined)
      throw ormErrors.unknownCondition('rowFilter', model.name, path, model.properties.keys());
    if (value === undefined || isArray(value) || isPlainObject(value))
      throw ormErrors.badCondition('rowFilter', path, describe(value));
  }
  return new Map(Object.entries(values));
}

/** What it demands of a row, which is also a row of each entity that its class inherits the table from. */
export function demandedValues(
  model: EntityModel,
  transfer: Transfer | undefined,
): ReadonlyMap<string, unknown> {
  const types = [...(model.ancestors ?? []), ...model.classes.slice(0, 1)];
  return new Map(types.flatMap((type) => [...demandedOfClass(model, type, transfer)]));
}

/** The conditions for some values, or undefined if a column could not hold its value, so that no row has them. */
export function matchesFor(
  model: EntityModel,
  values: Iterable<readonly [string, unknown]>,
): Match[] | undefined {
  const matches: Match[] = [];
  for (const [path, value] of values) {
    const column = keyColumnAt(model, path) as ColumnModel;
    const isMalformed =
      ['day', 'timestamp'].includes(column.type) &&
      !column.transformed &&
      parsed(parseDate, value) instanceof Refusal;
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

/** Whether a column takes two values for the same. */
export function isSameIn(column: ColumnModel | undefined, one: unknown, other: unknown): boolean {
  if (one == null || other == null) return one === other;
  return (
    sameKey(one, other) ||
    (column !== undefined && sameKey(spellingsOf(column, one)[0], spellingsOf(column, other)[0]))
  );
}
