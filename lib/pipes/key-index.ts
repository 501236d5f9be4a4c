import { exactToken, looseToken } from '../entity-model/keys.js';
import { isObject } from '../reflection/values.js';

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
