import type { EntityMetadata } from 'typeorm';
import { constantOf, heldDefault, literalIn } from '../../entity-model/defaults.js';
import type {
  ColumnDomain,
  ColumnModel,
  ColumnType,
  Notation,
  PropertyModel,
} from '../../entity-model/entity-model.js';
import { sameKey } from '../../entity-model/keys.js';
import type { Journal, PropertyAccess } from '../../entity-model/orm-plugin.js';
import { dialectOf, domainOf } from '../../entity-model/sql-types.js';
import { withValueRules } from '../../entity-model/value-rules.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { declaredType } from '../../reflection/members.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isObject, toArray } from '../../reflection/values.js';
import { hiddenKey } from './loaded-links.js';
import {
  classOfHolder,
  type Column,
  dataSourceOf,
  foreignKeyOf,
  type Holder,
  referencedPath,
  type Relation,
  slotOf,
} from './metadata.js';
import { lazyFieldsOf } from './private-parts.js';
import { hasRow, isStored, noteFirstKey } from './stored-entities.js';

/** What every property's description starts from. */
export type PropertyBasics = Pick<PropertyModel, 'name' | 'holder' | 'hasInitialValue'>;

const TYPES = new Map<unknown, ColumnType>([
  [Boolean, 'boolean'],
  ['boolean', 'boolean'],
  ['bool', 'boolean'],
  ['uuid', 'uuid'],
  ['json', 'json'],
  ['simple-json', 'json'],
  ['simple-array', 'text'],
]);

/** `@ViewColumn` declares no type, so the property's own has to do. */
const VIEW_TYPES = new Map<unknown, ColumnType>([
  [String, 'text'],
  [Number, 'float'],
  [Date, 'timestamp'],
]);

export function describeColumn(column: Column, holder: Holder, base: PropertyBasics): ColumnModel {
  const { driver } = dataSourceOf(column.entityMetadata);
  const { transformer, propertyName: name } = column;
  const isOfView = base.holder.isView === true && !column.isPrimary;
  const computed = isComputed(column) || isOfView;
  const stamped = column.isCreateDate || column.isUpdateDate || column.isVersion;
  // Nothing checks the type of a view's column, which may be any class.
  const type: unknown = column.isVirtualProperty ? '' : driver.normalizeType(column);
  const sql = typeof type === 'string' ? type : '';
  const length = sql === '' ? '' : driver.getColumnLength(column);
  const declared = {
    sql,
    as:
      column.generationStrategy === 'uuid'
        ? 'uuid'
        : (TYPES.get(column.type) ??
          (isOfView && sql === '' ? VIEW_TYPES.get(declaredType(classOfHolder(holder), name)) : undefined)),
    length: /^\d+$/.test(length) ? Number(length) : undefined,
    precision: column.precision ?? undefined,
    scale: column.scale,
    unsigned: column.unsigned,
    members: column.enum,
  };
  const relations = holder.relations.filter(
    (relation) => relation.propertyName !== name && foreignKeyOf(relation).includes(column),
  );
  const fromDatabase: ColumnModel['fromDatabase'] =
    transformer && ((value) => toArray(transformer).reduceRight((at, step): unknown => step.from(at), value));
  const constant =
    typeof column.default === 'function' ? literalIn(column.default()) : constantOf(column.default);
  const described: ColumnModel = {
    ...base,
    ...domainOf(declared, base.holder.orm.dialect),
    ...ownNotationOf(column, declared.length),
    kind: 'column',
    databaseNames: [column.databaseName],
    // A view's column cannot declare it.
    nullable: column.isNullable || isOfView,
    eager: column.isSelect,
    inserts: column.isInsert && !computed,
    updates: column.isUpdate && !computed,
    isArray: column.isArray || column.type === 'simple-array' || column.type === 'set',
    hasDefault: column.default !== undefined,
    constantDefault: heldDefault(constant, fromDatabase),
    generated: column.isGenerated || computed || stamped,
    isComputed: computed,
    toDatabase:
      transformer && ((value) => toArray(transformer).reduce((at, step): unknown => step.to(at), value)),
    fromDatabase,
    transformed: transformer !== undefined,
    joinsWithCommas: column.type === 'simple-array',
    alwaysRewritten: !column.isSelect && column.isUpdate && !computed,
    foreignKeyOf: relations.at(0)?.propertyName,
    // A write into a JSON column that was not selected would replace the rest of its content.
    isLoaded: (owner: Fields) => owner[name] !== undefined || !isStored(holder, owner),
    beforeSet: column.isPrimary || relations.length > 0 ? keyHook(column, holder, relations) : undefined,
  };
  return withValueRules(described, true);
}

export function isComputed({ isVirtualProperty, asExpression, generatedIdentity }: Column): boolean {
  return isVirtualProperty || asExpression !== undefined || generatedIdentity === 'ALWAYS';
}

/** The types that TypeORM converts itself, and does not leave as the driver has them. */
function ownNotationOf(
  { type, hstoreType, entityMetadata }: Column,
  length: number | undefined,
): Partial<ColumnDomain> {
  const { driver, options } = dataSourceOf(entityMetadata);
  const held = (notation: Notation): ColumnDomain => ({ type: 'other', notation });
  if (type === 'vector' || type === 'halfvec')
    return held({ kind: 'numbers', count: length, areSingle: true });
  if (type === 'cube') return held({ kind: 'numbers' });
  if (type === 'hstore' && hstoreType === 'object') return held({ kind: 'pairs' });
  if (!driver.spatialTypes.includes(type)) return {};
  return held({ kind: dialectOf(options.type) === 'postgres' ? 'geoJson' : 'wellKnownText' });
}

/** The property that `@RelationId` fills. */
export function describeRelationId(
  { relation }: EntityMetadata['relationIds'][number],
  base: PropertyBasics,
): ColumnModel {
  return {
    ...base,
    kind: 'column',
    type: 'other',
    nullable: true,
    eager: true,
    inserts: false,
    updates: false,
    isArray: relation.isOneToMany || relation.isManyToMany,
    hasDefault: false,
    generated: true,
    toDatabase: undefined,
    foreignKeyOf: relation.propertyName,
  };
}

/** With another primary key, `save` would write to another row, or add one. */
export function refuseNewKey(holder: Holder, owner: object, old: unknown, value: unknown): void {
  if (old != null && !sameKey(old, value) && hasRow(holder, owner)) throw failures.keyChanged();
}

function keyHook(
  column: Column,
  holder: Holder,
  relations: readonly Relation[],
): PropertyAccess['beforeSet'] {
  return (owner: Fields, value, journal) => {
    const old = owner[column.propertyName];
    if (column.isPrimary) {
      refuseNewKey(holder, owner, old, value);
      if (!column.isGenerated) noteFirstKey(holder, owner, journal);
    }
    for (const relation of relations) unloadIfStale(owner, relation, column, value, journal);
    // '7' for 7 would count as a change.
    return sameKey(old, value) && hasRow(holder, owner) ? old : value;
  };
}

/** `save` takes the relation's word over that of its foreign-key column. */
function unloadIfStale(
  owner: Fields,
  relation: Relation,
  column: Column,
  key: unknown,
  journal: Journal,
): void {
  const slot = slotOf(relation);
  const held = owner[slot];
  if (held === undefined) return;
  const linked: unknown = isObject(held)
    ? column.referencedColumn?.getEntityValue(held)
    : (hiddenKey(owner, relation)?.[referencedPath(column)] ?? held);
  if (sameKey(linked, key) || (linked === null && key === null)) return;
  const fields = relation.isLazy ? lazyFieldsOf(relation) : [slot];
  journal.onRollback(rememberProperties(owner, fields));
  for (const field of fields) owner[field] = undefined;
}
