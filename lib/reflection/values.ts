import type { Fields } from './classes.js';

// These checks also recognise values from another realm, where `instanceof` alone fails.

function hasTag(value: unknown, tag: string): boolean {
  return isObject(value) && Object.prototype.toString.call(value) === tag;
}

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

export function isArray(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || hasTag(value, '[object Map]');
}

export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || hasTag(value, '[object Set]');
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || hasTag(value, '[object Date]');
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || hasTag(value, '[object Promise]');
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof value.then === 'function';
}

export function isPlainObject(value: unknown): value is Fields {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** An array, a Set, or another iterable of items such as an ORM's collection. */
export function isCollection(value: unknown): value is Iterable<unknown> {
  if (isArray(value)) return true;
  return isObject(value) && Symbol.iterator in value && !isMap(value) && !ArrayBuffer.isView(value);
}

/** An object that can stand for a DTO: one with fields, rather than a container or a date. */
export function isRecordLike(value: unknown): value is Fields {
  if (!isObject(value) || isArray(value)) return false;
  if (value.constructor === Object) return true;
  return !(isMap(value) || isSet(value) || isDate(value) || isPromise(value) || ArrayBuffer.isView(value));
}

/** Sets an own property, so that a key such as `__proto__` stays a key. */
export function setOwn(target: object, key: PropertyKey, value: unknown): void {
  if (key in target && !Object.hasOwn(target, key)) {
    Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
  } else {
    (target as Record<PropertyKey, unknown>)[key] = value;
  }
}

/** An object that has each value at its dotted path. */
export function nestedRecord(paths: readonly string[], values: readonly unknown[]): Fields {
  const record: Fields = {};
  paths.forEach((path, index) => {
    const names = path.split('.');
    const owner = names.slice(0, -1).reduce((outer, name) => (outer[name] ??= {}) as Fields, record);
    owner[names[names.length - 1]] = values[index];
  });
  return record;
}

export function toArray<T>(value: T | readonly T[] | undefined): readonly T[] {
  if (value === undefined) return [];
  return (isArray(value) ? value : [value]) as readonly T[];
}

/** Names the kind of a value for a message, never the value itself. */
export function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (isArray(value)) return 'an array';
  if (isMap(value)) return 'a Map';
  if (isSet(value)) return 'a Set';
  if (isDate(value)) return 'a Date';
  if (isPromise(value)) return 'a promise';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function hasMethod(adapter: object, method: string): boolean {
  return typeof (adapter as Fields)[method] === 'function';
}
