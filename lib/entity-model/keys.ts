import { failures } from '../errors/transfer-messages.js';
import type { Fields } from '../reflection/classes.js';
import { isArray, isDate, isObject, isPlainObject } from '../reflection/values.js';
import { type EntityModel, propertiesAlong } from './entity-model.js';

// A key is a plain value, an object with a text of its own such as a Date or an ObjectId, or a record of those.

/** Refuses what cannot be a key. An object here could be a query operator, so it must never reach a retriever. */
export function checkKey(key: unknown): void {
  if (typeof key === 'string' || typeof key === 'bigint' || Number.isFinite(key)) return;
  if (!isObject(key) || isArray(key) || isPlainObject(key)) throw failures.notAKey(key);
}

/** Gives a value that items are matched by, or a part of a composite key. Either may be a boolean too. */
export function checkedPart(part: unknown): unknown {
  if (typeof part !== 'boolean') checkKey(part);
  return part;
}

/** A copy of a composite key with just these parts, each of which must be there and be plain. */
export function checkedCompositeKey(key: unknown, parts: readonly string[]): Fields {
  if (!isObject(key) || parts.some((name) => key[name] == null)) throw failures.notACompositeKey(parts);
  return Object.fromEntries(parts.map((name) => [name, checkedPart(key[name])]));
}

/** A value that is the same for equal keys, for use in a Map. Objects are equal by content. */
export function exactToken(key: unknown): unknown {
  if (!isObject(key)) return key;
  const text = textOfObject(key, true);
  return text === undefined ? key : `\0${text}`;
}

/** Like `exactToken`, but a key equals its own text, as it does after a trip through JSON or a URL. */
export function looseToken(key: unknown): unknown {
  return isObject(key) ? (textOfObject(key, false) ?? key) : String(key);
}

export function textOfKey(key: unknown): string {
  return String(looseToken(key));
}

export function sameKey(left: unknown, right: unknown): boolean {
  return left != null && right != null && (left === right || looseToken(left) === looseToken(right));
}

/** Undefined for an object that only its identity tells from others. */
function textOfObject(key: Fields, exact: boolean): string | undefined {
  if (isDate(key)) return key.toJSON() ?? '';
  if (ArrayBuffer.isView(key)) return (key as unknown as Uint8Array).join();
  if (isArray(key) || isPlainObject(key)) {
    const partOf = (part: unknown): unknown =>
      part == null ? null : [exact && typeof part, textOfKey(part)];
    const names = Object.keys(key).sort();
    return JSON.stringify(names.map((name) => [name, partOf(key[name])]));
  }
  const text = (key as { toString(): string }).toString();
  return text.startsWith('[object ') ? undefined : text;
}

/** One part of an entity's key. A relation gives the key that it points at. */
export function keyPartIn(entity: object, model: EntityModel, path: string): unknown {
  const names = path.split('.');
  const properties = propertiesAlong(model, names);
  return names.reduce<unknown>((owner, name, index) => {
    const property = properties.at(index);
    if (!isObject(owner)) return undefined;
    if (property?.kind !== 'relation') return property?.get ? property.get(owner) : owner[name];
    const pointsAt = property.foreignKey?.[0] as string;
    const related = owner[name];
    return (
      property.peek?.(owner, pointsAt) ??
      (isObject(related) ? keyPartIn(related, property.related(), pointsAt) : related)
    );
  }, entity);
}

/** One value for each column of a key. */
export type KeyValues = readonly unknown[];

export function primaryKeyIn(entity: object, model: EntityModel): KeyValues {
  return model.primaryKey.map((path) => keyPartIn(entity, model, path));
}

/** A text that is the same for equal keys, or undefined for one that is incomplete. */
export function tokenOfKey(key: KeyValues): string | undefined {
  if (key.length === 1) return key[0] == null ? undefined : textOfKey(key[0]);
  return key.some((part) => part == null) ? undefined : key.map(textOfKey).join('\0');
}

export function distinctKeys(keys: readonly KeyValues[]): KeyValues[] {
  const byToken = new Map(keys.map((key) => [tokenOfKey(key), key]));
  byToken.delete(undefined);
  return [...byToken.values()];
}

/** A text that is the same for all the entities of one row. */
export function rowNameOf({ table }: EntityModel, key: KeyValues): string {
  return `${table} ${tokenOfKey(key)}`;
}
