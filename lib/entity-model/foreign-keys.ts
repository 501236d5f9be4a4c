import { getOrCreate } from '../reflection/caches.js';
import { isObject } from '../reflection/values.js';
import type { ColumnModel, EntityModel, RelationModel } from './entity-model.js';
import { keyPartIn } from './keys.js';
import { rowPropertiesOf, type RowProperty } from './row-properties.js';

/** One way to set a column of a table: as a property, or as the `part` of a link's key that it points at. */
export type ColumnWriter =
  | { readonly member: RowProperty<ColumnModel>; readonly part?: undefined }
  | { readonly member: RowProperty<RelationModel>; readonly part: string };

/** Columns that point at a row, whether or not the entity has a relation for them. */
export interface ForeignKey {
  readonly target: EntityModel;
  /** The target's paths. */
  readonly paths: readonly string[];
  /** For each of those, all that can set the column. */
  readonly writers: readonly (readonly ColumnWriter[])[];
  readonly link?: RowProperty<RelationModel>;
}

const known = new WeakMap<EntityModel, readonly ForeignKey[]>();

export function foreignKeysOf(model: EntityModel): readonly ForeignKey[] {
  return getOrCreate(known, model, () => {
    const { columns, links, byPath } = rowPropertiesOf(model);
    const bare = columns.flatMap(({ property, path }) => {
      const target = property.kind === 'column' ? property.keyOf?.() : undefined;
      return target?.primaryKey.length === 1 ? { target, paths: target.primaryKey, own: [path] } : [];
    });
    return [
      ...links
        .filter(({ property }) => !property.isLoose)
        .map((link) => {
          const paths = link.property.foreignKey ?? [];
          return {
            link,
            paths,
            target: link.property.related(),
            writers: paths.map((_, at) => findWriters(model, link, at)),
          };
        }),
      ...[...bare, ...(model.bareForeignKeys?.() ?? [])].map(({ target, paths, own }) => ({
        target,
        paths,
        writers: own.map((path) => writersOf(model, byPath.get(path) as RowProperty)),
      })),
    ];
  });
}

const knownWriters = new WeakMap<RowProperty, readonly ColumnWriter[]>();

/** All that can set the column in which a member keeps its value. */
export function writersOf(model: EntityModel, member: RowProperty): readonly ColumnWriter[] {
  return getOrCreate(knownWriters, member, () => findWriters(model, member, 0));
}

/** `position` picks one of the columns of a composite key. */
function findWriters(model: EntityModel, member: RowProperty, position: number): ColumnWriter[] {
  const wanted = columnNamesOf(member)[position];
  return [...rowPropertiesOf(model).byPath.values()].flatMap((other) => {
    const { property } = other;
    const at = columnNamesOf(other).indexOf(wanted);
    return at < 0
      ? []
      : ({
          member: other,
          part: property.kind === 'relation' ? property.foreignKey?.[at] : undefined,
        } as ColumnWriter);
  });
}

function columnNamesOf({ property, enclosing, path }: RowProperty): string[] {
  const parts = property.kind === 'relation' ? (property.foreignKey ?? []) : [''];
  const { databaseNames } = property;
  // Two embedded objects of one class have the same names, and a part of a key may take several columns.
  return parts.map((part, at) =>
    databaseNames?.length === parts.length
      ? `${enclosing.at(-1)?.name} ${databaseNames[at]}`
      : `${path}.${part}`,
  );
}

/** The column's value as one of its writers has it on an entity. Undefined where that is not known. */
export function valueBy({ member, part }: ColumnWriter, entity: object): unknown {
  const held = member.valueIn(entity);
  if (part === undefined) return held;
  const { property } = member;
  if (isObject(held)) return keyPartIn(held, property.related(), part);
  const owner = member.ownerIn(entity);
  return (owner && property.peek?.(owner, part)) ?? (property.foreignKey?.length === 1 ? held : undefined);
}

/** The paths of all that can set the columns of some members. */
export function withTwins(model: EntityModel, paths: readonly string[]): string[] {
  const { byPath } = rowPropertiesOf(model);
  const twinsOf = (member: RowProperty | undefined): string[] =>
    (member ? writersOf(model, member) : [])
      .filter(({ member: { property } }) => property.kind !== 'relation' || property.foreignKey?.length === 1)
      .map((it) => it.member.path);
  return [...new Set(paths.flatMap((path) => [path, ...twinsOf(byPath.get(path))]))];
}
