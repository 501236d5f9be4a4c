import { faults } from '../errors/faults.js';
import { isArray, isDate, isObject, isPlainObject } from '../reflection/values.js';

/** Refuses what cannot be a key. An object here could be a query operator, so it must never reach a retriever. */
export function checkKey(key: unknown): void {
  if (typeof key === 'string' || typeof key === 'bigint' || Number.isFinite(key)) return;
  if (!isObject(key) || isArray(key) || isPlainObject(key)) throw faults.notAKey(key);
}

/** A value that is the same for equal keys, for use in a Map. Dates, ObjectIds and buffers are equal by content. */
export function exactToken(key: unknown): unknown {
  if (!isObject(key)) return key;
  if (key instanceof CompositeKey) return key.token(true);
  const text = textOf(key);
  return text === undefined ? key : `\0${text}`;
}

/** Like `exactToken`, but a key equals its own text, as it does after a trip through JSON or a URL. */
export function looseToken(key: unknown): unknown {
  if (key instanceof CompositeKey) return key.token(false);
  return isObject(key) ? (textOf(key) ?? key) : String(key);
}

export class CompositeKey {
  constructor(readonly parts: readonly unknown[]) {}

  token(exact: boolean): string {
    const tokens = this.parts.map((part) =>
      part == null
        ? null
        : [exact ? typeof part : '', isObject(part) ? textOf(part) : String(looseToken(part))],
    );
    return JSON.stringify(tokens);
  }

  toString(): string {
    return `(${this.parts.map((part) => String(looseToken(part))).join(', ')})`;
  }
}

function textOf(key: object): string | undefined {
  if (isDate(key)) return key.toJSON() ?? '';
  if (key instanceof Uint8Array) return key.join();
  if (isPlainObject(key)) return undefined;
  const text = (key as { toString(): string }).toString();
  return text.startsWith('[object ') ? undefined : text;
}

/** Finds values by key: by the exact key if it is there, else by its text. */
export class KeyIndex<V> {
  private readonly exact = new Map<unknown, V>();
  private loose: Map<unknown, V> | undefined = undefined;
  /** The one primitive type that all keys have, if there is one. */
  private type: string | undefined = undefined;

  /** The first of two equal keys wins. Null and undefined are no keys. */
  constructor(
    private readonly keys: readonly unknown[],
    private readonly valueAt: (index: number) => V,
  ) {
    for (let index = keys.length - 1; index >= 0; index--) {
      const key = keys[index];
      if (key == null) continue;
      this.exact.set(exactToken(key), valueAt(index));
      this.type = (this.type ?? typeof key) === typeof key ? typeof key : 'object';
    }
  }

  get(key: unknown): V | undefined {
    const found = this.exact.get(exactToken(key));
    if (
      found !== undefined ||
      this.type === undefined ||
      (this.type === typeof key && this.type !== 'object')
    )
      return found;
    if (this.loose === undefined) {
      this.loose = new Map();
      for (let index = this.keys.length - 1; index >= 0; index--) {
        if (this.keys[index] != null) this.loose.set(looseToken(this.keys[index]), this.valueAt(index));
      }
    }
    return this.loose.get(looseToken(key));
  }
}
