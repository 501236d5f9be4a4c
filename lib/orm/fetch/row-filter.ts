import { type FilteredTransfer, ROW_FILTER, type Transfer } from '../../adapters/adapter.interfaces.js';
import { abandon } from '../../engine/runtime/pending.js';
import {
  type ColumnModel,
  type EntityModel,
  keyColumnAt,
  propertyAt,
  relationsBefore,
} from '../../entity-model/entity-model.js';
import { spellingsOf } from '../../entity-model/key-spellings.js';
import { sameKey } from '../../entity-model/keys.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { usageErrors } from '../../errors/usage-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Class } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import { describe, isArray, isPlainObject } from '../../reflection/values.js';
import type { Match, VisibleRows } from '../query/row-query.js';
import { matchesFor } from '../query/value-matches.js';
import { pointsAtPrimaryKey } from '../select/column-selection.js';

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
  const demands = Object.entries(values).map(([path, value]): [string, unknown] => {
    const isRelation = propertyAt(model, path)?.kind === 'relation';
    if (isRelation && isPlainObject(value)) throw ormErrors.nestedFilter(path, Object.keys(value)[0] ?? 'id');
    if (keyColumnAt(model, path) === undefined)
      throw ormErrors.unknownCondition('rowFilter', model.name, path, model.properties.keys());
    if (value === undefined || isArray(value) || isPlainObject(value))
      throw ormErrors.badCondition('rowFilter', path, describe(value));
    return [checkedPath(model, path), value];
  });
  return new Map(demands);
}

/** A path may lead through foreign keys. The key that one points at is in the foreign key itself. */
function checkedPath(model: EntityModel, path: string): string {
  const names = path.split('.');
  const links = relationsBefore(model, path);
  if (links.some(({ name, foreignKey }, at) => foreignKey === undefined || name !== names[at]))
    throw ormErrors.filterThroughList(path);
  const isForeignKey = sameItems(links.at(-1)?.foreignKey ?? [], [names.slice(links.length).join('.')]);
  return isForeignKey ? names.slice(0, links.length).join('.') : path;
}

/** Whether a condition is on a linked row, and not on the entity's own. */
export function isOnLinkedRow(model: EntityModel, { paths }: Pick<Match, 'paths'>): boolean {
  return paths.length === 1 && relationsBefore(model, paths[0]).length > 0;
}

/** What it demands of a row, which is also a row of each entity that its class inherits the table from. */
export function demandedValues(
  model: EntityModel,
  transfer: Transfer | undefined,
): ReadonlyMap<string, unknown> {
  const types = [...(model.ancestors ?? []), ...model.classes.slice(0, 1)];
  return new Map(types.flatMap((type) => [...demandedOfClass(model, type, transfer)]));
}

/** Asks `rowFilter` once about each entity. */
export function visibleRowsFor(transfer: Transfer): VisibleRows {
  const demands = new Map<EntityModel, ReadonlyMap<string, unknown>>();
  const demanded: VisibleRows['demanded'] = (model) =>
    getOrCreate(demands, model, () => demandedValues(model, transfer));
  const isFiltered = (model: EntityModel): boolean => demanded(model).size > 0;
  return {
    demanded,
    isFiltered,
    matches: (model) => matchesFor(model, demanded(model)),
    narrows: ({ property, model, isKeyOnly, isListed }) =>
      property?.kind === 'relation' &&
      (!isKeyOnly || isListed || !pointsAtPrimaryKey(property)) &&
      isFiltered(model),
  };
}

/** Whether a column takes two values for the same. */
export function isSameIn(column: ColumnModel | undefined, one: unknown, other: unknown): boolean {
  if (one == null || other == null) return one === other;
  return (
    sameKey(one, other) ||
    (column !== undefined && sameKey(spellingsOf(column, one)[0], spellingsOf(column, other)[0]))
  );
}
