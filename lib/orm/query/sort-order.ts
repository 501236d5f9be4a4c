import type { ColumnType, EntityModel, PropertyModel } from '../../entity-model/entity-model.js';
import { listFailures } from '../../errors/list-messages.js';
import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError, within } from '../../errors/transfer-failure.js';
import { describe, toArray } from '../../reflection/values.js';
import { canBeNull } from './condition.js';
import { valuesInCursor } from './cursor.js';
import {
  fieldsAlong,
  type FieldTarget,
  type NameScope,
  readableFields,
  rememberingNames,
  targetOf,
} from './field-paths.js';
import type { SortTerm } from './row-query.js';

const UNSORTABLE: readonly ColumnType[] = ['json', 'other'];

/** The order for some of a DTO's field names, which may come from a query string. The primary key breaks ties. */
export function sortOrderFor(orderBy: unknown, scope: NameScope, nulls?: unknown): SortTerm[] {
  return orderOf(sortKeysIn(orderBy, scope), scope.model, nulls);
}

/** The order of a scroll, and the sort values of the row after which it goes on. */
export function startOfScroll(
  {
    orderBy,
    nulls,
    after,
  }: { readonly orderBy?: unknown; readonly nulls?: unknown; readonly after?: unknown },
  scope: NameScope,
): { order: SortTerm[]; position: unknown[] | undefined } {
  const keys = sortKeysIn(orderBy, scope);
  const masked = keys.find(({ target }) => target.isMasked);
  if (masked) throw toGedaError(within(listFailures.maskedOrder(masked.name), 'orderBy'), true);
  const order = orderOf(keys, scope.model, nulls ?? 'last');
  try {
    return { order, position: valuesInCursor(after, scope.model, order) };
  } catch (error) {
    throw toGedaError(within(error, 'after'), true);
  }
}

interface SortKey {
  readonly name: string;
  readonly target: FieldTarget;
  readonly descending: boolean;
}

function sortKeysIn(orderBy: unknown, scope: NameScope): SortKey[] {
  const given = toArray(orderBy ?? undefined).flatMap((it) =>
    typeof it === 'string' ? it.split(',') : [it],
  );
  return given
    .filter((it) => it !== '')
    .map((term) => {
      const name = typeof term === 'string' ? term.replace(/^[-+ ]/, '') : describe(term);
      const target = typeof term === 'string' ? sortTarget(name, scope) : undefined;
      if (target !== undefined) return { name, target, descending: (term as string).startsWith('-') };
      const known = readableFields(scope.ref, scope.groups)
        .map((it) => it.name)
        .filter((it) => sortTarget(it, scope));
      throw toGedaError(within(rowFailures.notSortable(name, known), 'orderBy'), true);
    });
}

/** Sorting by a field tells of its values, so only those that the caller can read will do. */
const sortTarget = rememberingNames((name, scope): FieldTarget | undefined => {
  const names = name.split('.');
  const fields = fieldsAlong(names, scope);
  const target = fields.length === names.length ? targetOf(fields, scope.model) : undefined;
  if (target?.column === undefined || target.steps.some(({ relation }) => relation.property.toMany))
    return undefined;
  return UNSORTABLE.includes(target.column.type) && target.column.inserts ? undefined : target;
});

function orderOf(keys: readonly SortKey[], model: EntityModel, nulls: unknown): SortTerm[] {
  if (nulls != null && nulls !== 'first' && nulls !== 'last')
    throw toGedaError(within(listFailures.notAMember(['first', 'last']), 'nulls'), true);
  const terms = new Map<string, SortTerm>();
  for (const { target, descending } of keys) {
    const { wholePath: path, steps } = target;
    // Words on nulls keep a database from using an index, even for a column that has none.
    const hasNulls = steps.length > 0 || canBeNull(model, path);
    if (!terms.has(path))
      terms.set(path, { path, descending, nulls: hasNulls ? (nulls ?? undefined) : undefined });
  }
  for (const path of tieBreakersOf(model)) if (!terms.has(path)) terms.set(path, { path, descending: false });
  return [...terms.values()];
}

/** The rows of a view without a key have to be in some order too, or its pages would overlap. */
function tieBreakersOf({ primaryKey, properties }: EntityModel): readonly string[] {
  if (primaryKey.length > 0) return primaryKey;
  const isSortable = (it: PropertyModel): boolean =>
    it.kind === 'column' &&
    !it.isArray &&
    !it.transient &&
    it.type !== 'other' &&
    !UNSORTABLE.includes(it.type);
  return [...properties.values()].filter(isSortable).map(({ name }) => name);
}
