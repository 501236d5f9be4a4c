import { isObject } from '../reflection/values.js';
import { exactToken, looseToken } from './keys.js';

/** Up to this many keys, a scan is quicker than building a Map. */
const FEW_KEYS = 24;

/** Finds a key's position. The first of two equal keys wins, and null and undefined are no keys. */
export class KeyIndex {
  private exact: Map<unknown, number> | undefined = undefined;
  private loose: Map<unknown, number> | undefined = undefined;
  private commonType: string | undefined = undefined;

  constructor(readonly keys: unknown[]) {}

  /** By the exact key if it is there, else by its text. -1 if it is not there. */
  indexOf(key: unknown): number {
    const found = this.exactIndexOf(key);
    if (found >= 0) return found;
    if (this.loose === undefined && !isObject(key) && this.allHaveType(typeof key)) return -1;
    return (this.loose ??= this.build(looseToken)).get(looseToken(key)) ?? -1;
  }

  exactIndexOf(key: unknown): number {
    const { keys } = this;
    if (keys.length > FEW_KEYS || typeof key === 'object')
      return (this.exact ??= this.build(exactToken)).get(exactToken(key)) ?? -1;
    // `Array.prototype.indexOf` costs more to call than a few keys cost to compare.
    for (let index = 0; index < keys.length; index++) if (keys[index] === key) return index;
    return -1;
  }

  /** Gives the position of the exact key, which is put last if it is new. */
  add(key: unknown): number {
    const found = this.exactIndexOf(key);
    if (found >= 0) return found;
    this.loose = this.commonType = undefined;
    this.exact?.set(exactToken(key), this.keys.length);
    return this.keys.push(key) - 1;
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
