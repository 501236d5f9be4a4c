import { type EntityModel, keyColumnAt, propertyAt } from '../entity-model/entity-model.js';
import { looseToken } from '../entity-model/keys.js';
import { rowPropertiesOf } from '../entity-model/row-properties.js';
import { ormErrors } from '../errors/orm-messages.js';
import { matchesFor } from '../orm/fetch/row-filter.js';
import type { Match } from '../orm/query/row-query.js';
import { type FieldPlan, hasCustomConverter, type MappingRef } from '../plan/plan.js';
import type { Fields } from '../reflection/classes.js';
import { sameItems } from '../reflection/equality.js';
import { isArray, isObject, isPlainObject, isRecordLike } from '../reflection/values.js';
import type { Resource } from './resource.js';

/** The conditions for a key, or undefined for a malformed one, which finds no row. */
export function matchesForKey(key: unknown, { model, ref }: Resource): Match[] | undefined {
  if (key === undefined) throw ormErrors.badCondition('The key', model.primaryKey.join(', '), 'undefined');
  if (!isRecordLike(key) || !isObjectOfParts(key, model)) {
    return model.primaryKey.length === 1 && isKeyValue(key) && key !== null
      ? matchesFor(model, [[model.primaryKey[0], key]])
      : undefined;
  }
  const named = Object.entries(key).map(([name, value]) => ({ name, value, path: pathOf(name, model, ref) }));
  const absent = named.find(({ value }) => value === undefined);
  if (absent) throw ormErrors.badCondition('The key', absent.name, 'undefined');
  const isWhole = model.primaryKey.every((part) =>
    named.some(({ path }) => path !== undefined && isSameColumn(model, path, part)),
  );
  const unknown = named.find(({ path }) => path === undefined);
  if (unknown?.name === 'where' && isPlainObject(unknown.value)) throw ormErrors.whereAsKey();
  // An object from a query string, such as { $ne: 1 }, is the sender's doing. One with the entity's names is not.
  if (!isWhole && (unknown || named.length === 0)) return undefined;
  if (unknown) throw ormErrors.unknownCondition('The key', model.name, unknown.name, model.properties.keys());
  if (!isWhole) throw ormErrors.incompleteKey(model.name, model.primaryKey);
  if (!named.every(({ value }) => isKeyValue(value))) return undefined;
  return matchesFor(
    model,
    named.map(({ path, value }) => [path as string, value]),
  );
}

/** Those of a key's conditions that are not about the primary key, such as an owner. */
export function furtherMatchesIn(matches: readonly Match[], model: EntityModel): Match[] {
  return matches.filter(
    ({ paths: [path] }) => !model.primaryKey.some((part) => isSameColumn(model, path, part)),
  );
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
function pathOf(name: string, model: EntityModel, ref: MappingRef): string | undefined {
  const field = ref.plan(ref.expectedClass()).fields.find((it) => it.name === name);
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

function isSameColumn(model: EntityModel, one: string, other: string): boolean {
  const relationOf = (path: string): string | undefined => {
    const property = propertyAt(model, path);
    return property?.kind === 'column' ? property.foreignKeyOf : undefined;
  };
  return one === other || relationOf(one) === other || relationOf(other) === one;
}
