import { type Platform, ReferenceKind, ScalarReference, type Type, types } from '@mikro-orm/core';
import { withoutExponent } from '../../adapters/decimals.js';
import { constantOf, heldDefault, literalIn } from '../../entity-model/defaults.js';
import type {
  ColumnDomain,
  ColumnModel,
  ColumnType,
  Dialect,
  EntityModel,
  PropertyModel,
} from '../../entity-model/entity-model.js';
import type { PropertyAccess } from '../../entity-model/orm-plugin.js';
import { domainOf } from '../../entity-model/sql-types.js';
import { withValueRules } from '../../entity-model/value-rules.js';
import type { Fields } from '../../reflection/classes.js';
import { toArray } from '../../reflection/values.js';
import { isEntity, wasLeftOut } from './entity-state.js';
import { setTwins } from './foreign-key-twins.js';
import { LinkSnapshot } from './link-snapshot.js';
import { isGeneratedAlways, isToOne, type Prop, targetOf } from './metadata.js';
import { stateOf } from './private-parts.js';

/** What every property's description starts from. */
export type PropertyBasics = Pick<
  PropertyModel,
  'name' | 'holder' | 'hasInitialValue' | 'nullable' | 'inserts' | 'updates' | 'databaseNames'
>;

export function describeColumn(
  prop: Prop,
  twins: readonly Prop[],
  platform: Platform,
  base: PropertyBasics,
  related: () => EntityModel,
): ColumnModel {
  const { customType, name } = prop;
  const declared = {
    sql: prop.columnTypes?.[0] ?? '',
    as: typeOf(prop),
    length: Number.isInteger(prop.length) ? prop.length : undefined,
    precision: prop.precision,
    scale: prop.scale,
    unsigned: prop.unsigned,
    members: prop.enum || customType instanceof types.enumArray ? prop.items : undefined,
  };
  const { dialect } = base.holder.orm;
  const domain = domainOf(declared, dialect);
  const computed = prop.formula !== undefined || prop.generated !== undefined;
  // A scalar with `persist: false` is a getter or is filled by the application, unless a formula computes it.
  const transient =
    prop.kind === ReferenceKind.SCALAR && prop.persist === false && !computed && twins.length === 0;
  const fromDatabase =
    customType && ((value: unknown): unknown => customType.convertToJSValue(value, platform));
  const column: ColumnModel = {
    ...base,
    ...domain,
    kind: 'column',
    transient,
    eager: prop.lazy !== true && !transient,
    isArray: prop.array === true || /^ArrayType$|\[\]$/.test(customType?.constructor.name ?? declared.sql),
    hasDefault: (prop.default ?? prop.defaultRaw ?? prop.onCreate) !== undefined,
    constantDefault: prop.onCreate
      ? undefined
      : heldDefault(constantOf(prop.default) ?? literalIn(prop.defaultRaw), fromDatabase),
    generated:
      computed || Boolean(prop.autoincrement || prop.version || prop.onUpdate || prop.serializedPrimaryKey),
    isComputed: isGeneratedAlways(prop) || (prop.formula !== undefined && twins.length === 0),
    toDatabase: customType && ((value): unknown => customType.convertToDatabaseValue(value, platform)),
    fromDatabase,
    valueType: customType?.constructor === types.uint8array ? Uint8Array : undefined,
    transformed: customType !== undefined && !isBuiltInType(customType, platform),
    joinsWithCommas: customType instanceof types.array && dialect !== 'postgres',
    foreignKeyOf: twins.find(isToOne)?.name,
    // A write into a JSON column that was not loaded would replace the rest of its content.
    isLoaded: (owner: Fields) => owner[name] !== undefined || transient || !wasLeftOut(owner, prop),
    ...readerFor(domain, prop, dialect),
    ...(twins.length > 0 && {
      beforeSet: (owner: Fields, value, journal) => (setTwins(owner, twins, value, journal), value),
    }),
    ...(prop.kind === ReferenceKind.SCALAR
      ? prop.ref && wrappedScalar(prop)
      : { ...bareKey(prop), keyOf: related }),
  };
  return withValueRules(column, prop.runtimeType !== 'string');
}

/** An array type may have been given a conversion of its elements. */
function isBuiltInType(type: Type<unknown, unknown>, platform: Platform): boolean {
  const made: unknown = type.constructor;
  if (made === types.array) return toArray(type.convertToJSValue(['1'], platform))[0] === '1';
  return Object.values<unknown>(types).includes(made);
}

function typeOf({ type, runtimeType, customType }: Prop): ColumnType | undefined {
  const names = `${String(type)} ${customType?.constructor.name}`;
  if (/\buuid(type)?\b/i.test(names)) return 'uuid';
  if (/\bjson(type)?\b/i.test(names)) return 'json';
  return runtimeType === 'boolean' ? 'boolean' : undefined;
}

/** Mends what MikroORM hands on from a driver as it came. */
function readerFor(
  { type }: ColumnDomain,
  { name, customType }: Prop,
  dialect: Dialect,
): Pick<PropertyAccess, 'get'> {
  const through = (mend: (held: unknown) => unknown): Pick<PropertyAccess, 'get'> => ({
    get: (owner: Fields) => mend(owner[name]),
  });
  // JSON has an ArrayBuffer as an empty object.
  if (type === 'binary' && dialect === 'sqlite' && !customType)
    return through((held) =>
      Object.prototype.toString.call(held) === '[object ArrayBuffer]'
        ? Buffer.from(held as ArrayBuffer)
        : held,
    );
  // A small decimal has been a number on its way, and would not equal its own digits.
  if (type === 'decimal' && dialect === 'mysql' && customType instanceof types.decimal)
    return through((held) => (typeof held === 'string' ? withoutExponent(held) : held));
  return {};
}

/** A relation with `mapToPk` holds the key in place of the entity. */
function bareKey(prop: Prop): Omit<PropertyAccess, 'kind'> {
  return {
    target: targetOf(prop),
    set(owner: Fields, value) {
      owner[prop.name] = isEntity(value) ? stateOf(value).getPrimaryKey() : value;
    },
  };
}

/** A scalar with `ref: true`, usually a lazy one. */
function wrappedScalar(prop: Prop): Omit<PropertyAccess, 'kind'> {
  const { name } = prop;
  const get = (owner: Fields): unknown => {
    const held = owner[name];
    return held instanceof ScalarReference ? (held as ScalarReference<unknown>).unwrap() : held;
  };
  return {
    get,
    set(owner: Fields, value) {
      const reference = new ScalarReference(value, true);
      reference.bind(owner, name);
      owner[name] = reference;
    },
    isLoaded: (owner: Fields) => get(owner) !== undefined || !wasLeftOut(owner, prop),
    remember: (owner) => new LinkSnapshot([owner]).slot(owner, name).restore,
  };
}
