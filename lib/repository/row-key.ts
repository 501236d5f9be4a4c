import { type EntityModel, keyColumnAt, propertyAt } from '../entity-model/entity-model.js';
import { withTwins } from '../entity-model/foreign-keys.js';
import { looseToken } from '../entity-model/keys.js';
import { rowPropertiesOf } from '../entity-model/row-properties.js';
import { ormErrors } from '../errors/orm-messages.js';
import type { Match, VisibleRows } from '../orm/query/row-query.js';
import { matchesFor } from '../orm/query/value-matches.js';
import { type FieldPlan, hasCustomConverter, type MappingRef } from '../plan/plan.js';
import type { Fields } from '../reflection/classes.js';
import { sameItems } from '../reflection/equality.js';
import { isArray, isObject, isPlainObject, isRecordLike } from '../reflection/values.js';

/** A primary key, or an object of plain values that includes a unique key. */
export type RowKey = string | number | bigint | object;

/** A key that may find a row. */
export interface ParsedKey {
  /** The values as they were given, by the entity's paths. */
  readonly values: readonly (readonly [path: string, value: unknown])[];
  /** One for each value. */
  readonly matches: readonly Match[];
  /** Those that say more than which row it is, such as its owner. */
  readonly further: readonly Match[];
}

/** Undefined for a malformed key, which finds no row. With `ref`, the names may be those of a DTO's fields. */
export function parseKey(
  key: unknown,
  { model, ref }: { readonly model: EntityModel; readonly ref?: MappingRef },
  visible: VisibleRows | undefined,
): ParsedKey | undefined {
  if (model.uniqueKeys.length === 0) throw ormErrors.viewWithoutKey(model.name);
  if (key === undefined) throw ormErrors.badCondition('The key', model.primaryKey.join(', '), 'undefined');
  const demanded = [...(visible?.demanded(model) ?? [])];
  const isPlain = !isRecordLike(key) || !isObjectOfParts(key, model);
  const given = isPlain ? plainKey(key, model, demanded) : namedValues(key, model, ref, demanded);
  const values = given?.map(([path, value]) => [path, decoded(value, path, model, ref)] as const);
  const known = values && [...values, ...demanded].filter(([, value]) => value !== null);
  const unique = known && uniqueKeyAmong(model, known);
  const matches =
    values && unique && values.every(([, it]) => isKeyValue(it)) ? matchesFor(model, values) : undefined;
  if (!values || !unique || !matches) return undefined;
  const own = withTwins(model, unique);
  const isOwner = (path: string): boolean =>
    unique !== model.uniqueKeys[0] &&
    unique.length > 1 &&
    withTwins(model, [path]).some((it) => propertyAt(model, it)?.kind === 'relation');
  return {
    values,
    matches,
    further: matches.filter(({ paths: [path] }) => !own.includes(path) || isOwner(path)),
  };
}

type Values = ParsedKey['values'];

/** One value is the primary key, or the one part of it that `rowFilter` leaves open. */
function plainKey(key: unknown, model: EntityModel, demanded: Values): Values | undefined {
  const { primaryKey } = model;
  const given = withTwins(
    model,
    demanded.map(([path]) => path),
  );
  const open = primaryKey.length === 1 ? primaryKey : primaryKey.filter((path) => !given.includes(path));
  return open.length === 1 ? [[open[0], key]] : undefined;
}

function namedValues(
  key: Fields,
  model: EntityModel,
  ref: MappingRef | undefined,
  demanded: Values,
): Values | undefined {
  const named = Object.entries(key).map(([name, value]) => ({ name, value, path: pathOf(name, model, ref) }));
  const absent = named.find(({ value }) => value === undefined);
  if (absent) throw ormErrors.badCondition('The key', absent.name, 'undefined');
  const values = named.flatMap(({ path, value }) => (path === undefined ? [] : [[path, value] as const]));
  const isWhole = values.length > 0 && uniqueKeyAmong(model, [...values, ...demanded]) !== undefined;
  const unknown = named.find(({ path }) => path === undefined);
  if (unknown?.name === 'where' && isPlainObject(unknown.value)) throw ormErrors.whereAsKey();
  // An object from a query string, such as { $ne: 1 }, is the sender's doing. One with the entity's names is not.
  if (!isWhole && (unknown || named.length === 0)) return undefined;
  if (unknown) throw ormErrors.unknownCondition('The key', model.name, unknown.name, model.properties.keys());
  if (!isWhole) throw ormErrors.incompleteKey(model.name, model.uniqueKeys);
  return values;
}

/** Bytes stand in a URL as the text that the DTO shows. A text that is not such gives no key at all. */
function decoded(value: unknown, path: string, model: EntityModel, ref: MappingRef | undefined): unknown {
  if (typeof value !== 'string' || keyColumnAt(model, path)?.type !== 'binary') return value;
  const field = ref?.plan(ref.expectedClass()).fields.find((it) => it.path.text === path);
  const conversion = field?.kind === 'value' && !hasCustomConverter(field) ? field.conversion : undefined;
  try {
    return conversion
      ? (conversion.converter as { convertToEntity(text: string): unknown }).convertToEntity(value)
      : value;
  } catch {
    return {};
  }
}

function uniqueKeyAmong(model: EntityModel, values: Values): readonly string[] | undefined {
  const paths = withTwins(
    model,
    values.map(([path]) => path),
  );
  return model.uniqueKeys.find((key) => key.every((part) => paths.includes(part)));
}

/** An instance is a key itself if it has a text of its own, as an ObjectId has, and none of the entity's names. */
function isObjectOfParts(key: Fields, model: EntityModel): boolean {
  return isPlainObject(key) || Object.keys(key).some((name) => model.properties.has(name));
}

function isKeyValue(value: unknown): boolean {
  if (isObject(value))
    return !isArray(value) && !isPlainObject(value) && typeof looseToken(value) === 'string';
  return typeof value !== 'function' && typeof value !== 'symbol';
}

/** A name is the entity's, or else that of a field of the DTO, such as `ownerId` for the relation `owner`. */
function pathOf(name: string, model: EntityModel, ref: MappingRef | undefined): string | undefined {
  const field = ref?.plan(ref.expectedClass()).fields.find((it) => it.name === name);
  const isOwnColumn = (path: string | undefined): boolean =>
    path !== undefined && rowPropertiesOf(model).byPath.has(path) && keyColumnAt(model, path) !== undefined;
  return [name, field && isStoredAsSent(field, model) ? field.path.text : undefined].find(isOwnColumn);
}

function isStoredAsSent(field: FieldPlan, model: EntityModel): boolean {
  if (field.kind !== 'reference') return field.kind === 'value' && !hasCustomConverter(field);
  const relation = propertyAt(model, field.path.text);
  return (
    relation?.kind === 'relation' &&
    !hasCustomConverter(field) &&
    sameItems(field.lookup.key().paths, relation.foreignKey ?? [])
  );
}
