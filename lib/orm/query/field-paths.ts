import { enumNamesOf } from '../../adapters/converters.js';
import {
  type ColumnModel,
  type EntityModel,
  isToMany,
  keyColumnAt,
  propertiesAlong,
  propertyAt,
  type RelationModel,
} from '../../entity-model/entity-model.js';
import type { RowProperty } from '../../entity-model/row-properties.js';
import { isInGroups } from '../../mapping/mapping.js';
import { type FieldPlan, hasCustomConverter, type MappingRef } from '../../plan/plan.js';
import { RecentValues } from '../../reflection/caches.js';
import { sameItems } from '../../reflection/equality.js';
import { isNested } from '../select/mapped-fields.js';
import { stepsOf } from './condition.js';

// A dotted name of a DTO's fields, such as `lines.track.name`, and where in the tables its values are.

/** Whose fields may be named. Without `groups`, those of any caller. */
export interface NameScope {
  readonly ref: MappingRef;
  readonly model: EntityModel;
  readonly groups: readonly string[] | undefined;
}

/** A relation on the way to a value. */
export interface FieldStep {
  readonly relation: RowProperty<RelationModel>;
  /** The same for all the names that lead through this relation by one field. */
  readonly id: string;
  /** Set for the link of a join row, which shows its key even where the linked row is soft-deleted. */
  readonly onlyKey?: boolean;
}

export interface FieldTarget {
  readonly field: FieldPlan;
  readonly steps: readonly FieldStep[];
  /** The row at the end of the steps, and the path in it: to a column, a link, or the list that is counted. */
  readonly model: EntityModel;
  readonly path: string;
  /** The same path from the row at the top. */
  readonly wholePath: string;
  /** Undefined for a count. */
  readonly column: ColumnModel | undefined;
  /** Set where a converter of the application's own, or a list's `where`, may hide what is stored. */
  readonly isMasked: boolean;
}

/** Gives a function that works out what a name stands for just once, for each DTO and set of groups. */
export function rememberingNames<T>(resolve: (name: string, scope: NameScope) => T): typeof resolve {
  const known = new RecentValues<MappingRef, { readonly model: EntityModel; readonly value: T }>();
  return (name, scope) => {
    const { ref, model, groups } = scope;
    const create = (): { model: EntityModel; value: T } => ({ model, value: resolve(name, scope) });
    return known.get(ref, JSON.stringify([name, groups]), create, (it) => it.model === model).value;
  };
}

export function readableFields(ref: MappingRef, groups: NameScope['groups']): FieldPlan[] {
  return ref
    .plan(ref.expectedClass())
    .fields.filter(
      ({ reads, readGroups }) => reads && (groups === undefined || isInGroups(readGroups, groups)),
    );
}

/** The fields that some names lead through, for as long as they do. */
export function fieldsAlong(names: readonly string[], { ref, groups }: NameScope): FieldPlan[] {
  const fields: FieldPlan[] = [];
  for (let at: MappingRef | undefined = ref; at !== undefined && fields.length < names.length;) {
    const field: FieldPlan | undefined = readableFields(at, groups).find(
      ({ name }) => name === names[fields.length],
    );
    if (field !== undefined) fields.push(field);
    at = field && isNested(field) ? field.ref : undefined;
  }
  return fields;
}

/** Undefined where no single column has the values, as for a virtual field, a getter or a part of a JSON value. */
export function targetOf(fields: readonly FieldPlan[], root: EntityModel): FieldTarget | undefined {
  const field = fields[fields.length - 1];
  const owners = fields.flatMap((it, at) =>
    it.path.steps.map(() =>
      fields
        .slice(0, at + 1)
        .map(({ name }) => name)
        .join('.'),
    ),
  );
  const own = fields.map(({ path }) => path.text).join('.');
  const wholePath = fields.some(({ kind }) => kind === 'map' || kind === 'virtual')
    ? undefined
    : storedPathOf(field, own, root);
  if (wholePath === undefined) return undefined;
  const { relations, model, path } = stepsOf(root, wholePath);
  const column = keyColumnAt(model, path);
  const isInOneValue = propertiesAlong(root, wholePath.split('.')).some(
    (it) => it.kind === 'embedded' && it.isList,
  );
  if (isInOneValue || (field.kind !== 'count' && (column === undefined || column.isArray))) return undefined;

  let depth = 0;
  const steps = relations.map((relation): FieldStep => {
    depth += relation.path.split('.').length;
    const onlyKey =
      field.kind === 'reference' && field.many && !relation.property.toMany && depth === owners.length;
    return {
      relation,
      id: `${owners[depth - 1]} ${depth}`,
      onlyKey: onlyKey && pointsAtKeyOf(field, relation.property),
    };
  });
  const isMasked =
    fields.some((it) => it.kind === 'collection' && it.visible !== undefined) ||
    ('converter' in field && hasCustomConverter(field) && !enumNamesOf(field.converter?.ref));
  return {
    field,
    steps,
    model,
    path,
    wholePath,
    column: field.kind === 'count' ? undefined : column,
    isMasked,
  };
}

function storedPathOf(field: FieldPlan, path: string, model: EntityModel): string | undefined {
  const end = propertyAt(model, path);
  if (field.kind === 'count') return isToMany(end) ? path : undefined;
  if (field.kind === 'reference' && end?.kind === 'relation') {
    const { paths } = field.lookup.key();
    // A list leaves out the keys of the rows that the caller cannot see.
    return paths.length > 1
      ? undefined
      : pointsAtKeyOf(field, end) && !field.many
        ? path
        : `${path}.${paths[0]}`;
  }
  if (end?.kind !== 'column' || isNested(field) || (field.kind === 'value' && field.each)) return undefined;
  // What `@RelationId` fills is the foreign key that it shows.
  return end.foreignKeyOf !== undefined && !end.inserts ? path.replace(/[^.]+$/, end.foreignKeyOf) : path;
}

function pointsAtKeyOf({ lookup }: FieldPlan<'reference'>, { foreignKey = [] }: RelationModel): boolean {
  return sameItems(foreignKey, lookup.key().paths);
}
