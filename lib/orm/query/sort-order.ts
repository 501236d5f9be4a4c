import {
  type ColumnType,
  type EntityModel,
  isToMany,
  keyColumnAt,
  propertiesAlong,
  propertyAt,
  type PropertyModel,
} from '../../entity-model/entity-model.js';
import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError, within } from '../../errors/transfer-failure.js';
import { isInGroups } from '../../mapping/mapping.js';
import type { FieldPlan, MappingRef } from '../../plan/plan.js';
import { sameItems } from '../../reflection/equality.js';
import { describe, toArray } from '../../reflection/values.js';
import type { SortTerm } from './row-query.js';

const UNSORTABLE: readonly ColumnType[] = ['json', 'other'];

/** The order for some of a DTO's field names, which may come from a query string. The primary key breaks ties. */
export function sortOrderFor(
  orderBy: unknown,
  ref: MappingRef,
  model: EntityModel,
  groups: readonly string[],
): SortTerm[] {
  const terms = new Map<string, SortTerm>();
  const given = toArray(orderBy ?? undefined).flatMap((it) =>
    typeof it === 'string' ? it.split(',') : [it],
  );
  const sortable = given.length > 0 ? sortablePaths(ref, model, groups) : undefined;
  for (const term of given.filter((it) => it !== '')) {
    const name = typeof term === 'string' ? term.replace(/^[-+ ]/, '') : describe(term);
    const path = typeof term === 'string' ? sortable?.get(name) : undefined;
    if (path === undefined)
      throw toGedaError(
        within(rowFailures.notSortable(name, [...(sortable?.keys() ?? [])]), 'orderBy'),
        true,
      );
    if (!terms.has(path)) terms.set(path, { path, descending: (term as string).startsWith('-') });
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

/** Sorting by a field tells of its values, so only those that the caller can read will do. */
function sortablePaths(ref: MappingRef, model: EntityModel, groups: readonly string[]): Map<string, string> {
  const paths = new Map<string, string>();
  for (const field of ref.plan(ref.expectedClass()).fields) {
    const isReadable = field.reads && isInGroups(field.readGroups, groups);
    const path = isReadable ? columnPathOf(field, model) : undefined;
    if (path !== undefined) paths.set(field.name, path);
  }
  return paths;
}

function columnPathOf(field: FieldPlan, model: EntityModel): string | undefined {
  const keys = field.kind === 'reference' ? field.lookup.key().paths : [];
  if ((field.kind !== 'value' && field.kind !== 'reference') || keys.length > 1) return undefined;
  const end = propertyAt(model, field.path.text);
  const isForeignKey =
    end?.kind === 'column' || (end?.kind === 'relation' && sameItems(end.foreignKey ?? [], keys));
  const path = isForeignKey ? field.path.text : [field.path.text, ...keys].join('.');
  const column = keyColumnAt(model, path);
  if (column === undefined || column.isArray || propertiesAlong(model, path.split('.')).some(isToMany))
    return undefined;
  // What `@RelationId` fills is sorted as the foreign key that it shows.
  if (column.foreignKeyOf !== undefined && !column.inserts && end === column)
    return path.replace(/[^.]+$/, column.foreignKeyOf);
  return UNSORTABLE.includes(column.type) && column.inserts ? undefined : path;
}
