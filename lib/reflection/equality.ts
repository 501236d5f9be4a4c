import { isArray, isDate, isMap, isObject, isPlainObject, isSet } from './values.js';

export function sameItems(left: readonly unknown[], right: readonly unknown[]): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (left[index] !== right[index]) return false;
  return true;
}

/** Compares data by content, and instances of other classes by identity or their own `equals`. */
export function sameValue(left: unknown, right: unknown, entered?: Map<object, unknown>): boolean {
  if (left === right || Object.is(left, right)) return true;
  if (!isObject(left) || !isObject(right)) return false;
  if (isDate(left)) return isDate(right) && Object.is(left.getTime(), right.getTime());
  const open = entered ?? new Map<object, unknown>();
  if (open.get(left) === right) return true;
  open.set(left, right);
  const sameLists = (a: readonly unknown[], b: readonly unknown[]): boolean =>
    a.length === b.length && a.every((item, index) => sameValue(item, b[index], open));

  if (isArray(left)) return isArray(right) && sameLists(left, right);
  if (isSet(left)) return isSet(right) && sameLists([...left], [...right]);
  if (isMap(left)) return isMap(right) && sameLists([...left], [...right]);
  if (ArrayBuffer.isView(left)) return ArrayBuffer.isView(right) && sameItems(bytesOf(left), bytesOf(right));
  if (isPlainObject(left) && isPlainObject(right)) {
    const keys = Object.keys(left);
    return (
      keys.length === Object.keys(right).length &&
      keys.every((key) => Object.hasOwn(right, key) && sameValue(left[key], right[key], open))
    );
  }
  return hasEquals(left) && left.constructor === right.constructor && left.equals(right) === true;
}

function bytesOf(view: ArrayBufferView): number[] {
  return [...new Uint8Array(view.buffer, view.byteOffset, view.byteLength)];
}

function hasEquals(value: object): value is { equals(other: unknown): unknown } {
  return typeof (value as { equals?: unknown }).equals === 'function';
}
