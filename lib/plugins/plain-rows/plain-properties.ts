import type { ColumnModel, EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { sameKey } from '../../entity-model/keys.js';
import type { PropertyAccess } from '../../entity-model/orm-plugin.js';
import { withValueRules } from '../../entity-model/value-rules.js';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isObject } from '../../reflection/values.js';
import { hasSeveralForms, nextValue } from './column-values.js';
import type { ColumnDescription, RelationDescription, TableDescription } from './table-description.js';

// A foreign key can be written as a column and as a relation. These hooks keep the two in agreement.

/** `links` are the relations whose foreign key the column is a part of. */
export function plainColumn(
  column: ColumnDescription,
  holder: EntityModel,
  links: readonly RelationDescription[],
): ColumnModel {
  const beforeSet: ColumnModel['beforeSet'] = (owner: Fields, given, journal) => {
    const value = nextValue(described, owner[column.name], given);
    for (const { name, own, other } of links) {
      const held = owner[name];
      const linked = isObject(held) ? held[other[own.indexOf(column.name)]] : held;
      if (held === undefined || linked === value || sameKey(linked, value)) continue;
      journal.onRollback(rememberProperties(owner, [name]));
      delete owner[name];
    }
    return value;
  };
  const keys = links.filter(({ isLoose }) => !isLoose);
  const described: ColumnModel = {
    ...column,
    kind: 'column',
    holder,
    eager: true,
    hasInitialValue: false,
    inserts: !column.isComputed,
    updates: !column.isComputed,
    toDatabase: column.toDatabase,
    // A tenant's column may be a part of several foreign keys, and all of just one.
    foreignKeyOf: (keys.find(({ own }) => own.length === 1) ?? keys.at(0))?.name,
    beforeSet: links.length > 0 || hasSeveralForms(column) ? beforeSet : undefined,
  };
  return withValueRules(described, true);
}

export function plainRelation(
  relation: RelationDescription,
  holder: EntityModel,
  table: TableDescription,
  target: TableDescription,
  related: () => EntityModel,
): RelationModel {
  const { name, kind, own, other, inverse, implied, isLoose } = relation;
  const nullableIn = ({ columns }: TableDescription, names: readonly string[]): string[] =>
    columns.filter((it) => it.nullable && names.includes(it.name)).map((it) => it.name);
  const isLink = kind === 'link';
  const optional = isLink ? nullableIn(table, own) : [];
  const isOneToOne = target.relations.find((it) => it.name === inverse)?.kind === 'child';
  return {
    kind: 'relation',
    name,
    holder,
    target: relation.target,
    related,
    inverse,
    implied,
    isLoose,
    nullable: !isLink || isLoose === true || optional.length > 0,
    eager: false,
    hasInitialValue: false,
    inserts: true,
    updates: true,
    toMany: kind === 'children' || kind === 'joined',
    exclusive: isLink ? isOneToOne : kind !== 'joined',
    owner: isLink,
    foreignKey: isLink ? other : undefined,
    foreignKeyColumns: isLink ? own : undefined,
    databaseNames: isLink
      ? own.flatMap((cell) => table.columns.find((it) => it.name === cell)?.databaseNames ?? [])
      : undefined,
    cascade: { insert: false, update: false },
    orphans: 'unlink',
    declaresOrphans: false,
    dependent: (kind === 'child' || kind === 'children') && nullableIn(target, other).length === 0,
    ...(isLink && linkHooks(relation, optional.length > 0 ? optional : own)),
  };
}

/** `cleared` are the columns that become null with the link. */
function linkHooks(
  { name, own, other }: RelationDescription,
  cleared: readonly string[],
): Omit<PropertyAccess, 'kind'> {
  return {
    peek: (owner: Fields, path) => (isObject(owner[name]) ? undefined : owner[own[other.indexOf(path)]]),
    hidesLink: (owner: Fields) => owner[name] === null && own.every((column) => owner[column] != null),
    beforeSet(owner: Fields, value, journal) {
      journal.onRollback(rememberProperties(owner, own));
      if (isObject(value)) own.forEach((column, at) => (owner[column] = value[other[at]]));
      else if (value === null) for (const column of cleared) owner[column] = null;
      return value;
    },
  };
}
