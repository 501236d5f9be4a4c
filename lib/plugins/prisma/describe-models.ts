import type { ValueType } from '../../adapters/adapter.interfaces.js';
import { constantOf, literalIn } from '../../entity-model/defaults.js';
import type { ColumnType } from '../../entity-model/entity-model.js';
import { dialectOf, domainOf } from '../../entity-model/sql-types.js';
import type { Class } from '../../reflection/classes.js';
import { isObject, toArray } from '../../reflection/values.js';
import type {
  ColumnDescription,
  RelationDescription,
  TableDescription,
} from '../plain-rows/table-description.js';
import type { Datamodel, Field, Model } from './datamodel.js';

/** What each of Prisma's scalars is held as, the SQL type that it has unless it names one, and what it stands for. */
const SCALARS: Record<string, readonly [ValueType | undefined, string, ColumnType?]> = {
  String: [String, 'text'],
  Boolean: [Boolean, 'boolean', 'boolean'],
  Int: [Number, 'integer', 'integer'],
  BigInt: [BigInt, 'bigint', 'integer'],
  Float: [Number, 'double', 'float'],
  Decimal: [undefined, 'decimal(65,30)', 'decimal'],
  DateTime: [Date, 'timestamp'],
  Json: [undefined, 'json', 'json'],
  Bytes: [Uint8Array, 'blob', 'binary'],
};

export function describeModel(
  model: Model,
  datamodel: Datamodel,
  classOf: (model: string) => Class,
): TableDescription {
  const { fields, schema, name, dbName } = model;
  const uniqueKeys = uniqueKeysOf(model);
  return {
    type: classOf(name),
    isView: model.isView,
    table: `${schema ? `${schema}.` : ''}${dbName ?? name}`,
    columns: fields
      .filter(({ kind }) => kind === 'scalar' || kind === 'enum')
      .map((field) => describeColumn(field, datamodel)),
    primaryKey: primaryKeyOf(model),
    uniqueKeys,
    relations: fields
      .filter(({ kind }) => kind === 'object')
      .flatMap((field) => {
        const target = datamodel.models.find((it) => it.name === field.type);
        return target ? { ...describeRelation(field, model, target), target: classOf(field.type) } : [];
      }),
  };
}

function uniqueKeysOf({ fields, uniqueFields = [] }: Model): (readonly string[])[] {
  return [...fields.filter(({ isUnique }) => isUnique).map(({ name }) => [name]), ...uniqueFields];
}

/** A model needs no `@id` if it has a unique constraint on required fields. */
function primaryKeyOf(model: Model): readonly string[] {
  const { fields, primaryKey } = model;
  const id = fields.find(({ isId }) => isId);
  const isRequired = (name: string): boolean => fields.some((it) => it.name === name && it.isRequired);
  return (
    (id ? [id.name] : primaryKey?.fields) ?? uniqueKeysOf(model).find((key) => key.every(isRequired)) ?? []
  );
}

function describeColumn(field: Field, { provider, enums, Decimal }: Datamodel): ColumnDescription {
  const dialect = dialectOf(provider);
  const [valueType, usual, as] = SCALARS[field.kind === 'enum' ? 'String' : field.type];
  const members =
    field.kind === 'enum'
      ? enums.find(({ name }) => name === field.type)?.values.map(({ name }) => name)
      : undefined;
  const sql = nativeTypeOf(field) ?? (usual === 'text' && dialect === 'mysql' ? 'varchar(191)' : usual);
  return {
    name: field.name,
    databaseNames: [field.dbName ?? field.name],
    // Prisma refuses an Int of more than 32 bits, although SQLite would take it.
    ...domainOf({ sql, as, members }, field.type === 'Int' && dialect === 'sqlite' ? 'other' : dialect),
    nullable: !field.isRequired,
    isArray: field.isList === true,
    hasDefault: field.hasDefaultValue === true || field.isList === true,
    constantDefault: constantDefaultOf(field),
    generated:
      field.isUpdatedAt === true ||
      (isObject(field.default) && ['autoincrement', 'sequence'].includes(field.default.name as string)),
    valueType: field.type === 'Decimal' ? Decimal : valueType,
  };
}

/** The generator leaves out a default that is false. */
function constantDefaultOf({ type, hasDefaultValue, default: given }: Field): unknown {
  if (!hasDefaultValue || ['Json', 'Bytes', 'DateTime', 'Decimal'].includes(type)) return undefined;
  const isSql = isObject(given) && given.name === 'dbgenerated';
  const value = isSql ? literalIn(toArray(given.args).at(0)) : constantOf(given ?? false);
  return type === 'BigInt' && value !== undefined ? BigInt(value as string) : value;
}

function nativeTypeOf({ nativeType }: Field): string | undefined {
  if (!nativeType) return undefined;
  const [name, args] = nativeType;
  return name.replace(/^Unsigned(.*)/, '$1 unsigned') + (args.length > 0 ? `(${args.join()})` : '');
}

function describeRelation(field: Field, model: Model, target: Model): Omit<RelationDescription, 'target'> {
  const back = target.fields.find((it) => it !== field && it.relationName === field.relationName);
  const names = { name: field.name, inverse: back?.name };
  if (field.relationFromFields?.length)
    return { ...names, kind: 'link', own: field.relationFromFields, other: field.relationToFields ?? [] };
  if (!back?.relationFromFields?.length)
    return { ...names, kind: 'joined', own: primaryKeyOf(model), other: primaryKeyOf(target) };
  return {
    ...names,
    kind: field.isList ? 'children' : 'child',
    own: back.relationToFields ?? [],
    other: back.relationFromFields,
  };
}
