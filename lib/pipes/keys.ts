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

/** Up to this many keys, a scan is quicker than building a Map. */
export const FEW_KEYS = 16;

/** Finds a key's position: by the exact key if it is there, else by its text. The first of two equal keys wins. */
export class KeyIndex {
  private exact: Map<unknown, number> | undefined = undefined;
  private loose: Map<unknown, number> | undefined = undefined;
  private commonType: string | undefined = undefined;

  /** Null and undefined are no keys. */
  constructor(private readonly keys: readonly unknown[]) {}

  /** -1 if it is not there. */
  indexOf(key: unknown): number {
    const { keys } = this;
    const found =
      keys.length <= FEW_KEYS && !isObject(key)
        ? scan(keys, key)
        : ((this.exact ??= this.build(exactToken)).get(exactToken(key)) ?? -1);
    if (found >= 0) return found;
    if (this.loose === undefined && !isObject(key) && this.allHaveType(typeof key)) return -1;
    return (this.loose ??= this.build(looseToken)).get(looseToken(key)) ?? -1;
  }

  private allHaveType(type: string): boolean {
    if (this.commonType !== type && this.keys.every((key) => key == null || typeof key === type))
      this.commonType = type;
    return this.commonType === type;
  }

  private build(tokenOf: (key: unknown) => unknown): Map<unknown, number> {
    const positions = new Map<unknown, number>();
    for (let index = this.keys.length - 1; index >= 0; index--) {
      if (this.keys[index] != null) positions.set(tokenOf(this.keys[index]), index);
    }
    return positions;
  }
}

/** `Array.prototype.indexOf` costs more to call than a few keys cost to compare. */
function scan(keys: readonly unknown[], key: unknown): number {
  for (let index = 0; index < keys.length; index++) if (keys[index] === key) return index;
  return -1;
}
