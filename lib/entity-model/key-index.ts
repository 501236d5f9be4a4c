import { isObject } from '../reflection/values.js';
import { exactToken, looseToken } from './keys.js';

/** Up to this many keys, a scan is quicker than building a Map. */
const FEW_KEYS = 24;

/** A list of keys without repeats, where 7 and '7' are two. */
export class KeySet {
  readonly keys: unknown[] = [];
  /** A bit for the last binary digits of each number, which spares most scans. */
  private digits = 0;
  private positions: Map<unknown, number> | undefined = undefined;

  /** Gives the key's position, which is the last if it is new. */
  add(key: unknown): number {
    const { keys } = this;
    if (typeof key === 'number' && keys.length <= FEW_KEYS && (this.digits & (1 << key)) === 0) {
      this.digits |= 1 << key;
    } else {
      const found = isScanned(keys, key)
        ? keys.indexOf(key)
        : ((this.positions ??= positionsOf(keys, exactToken)).get(exactToken(key)) ?? -1);
      if (found >= 0) return found;
    }
    this.positions?.set(exactToken(key), keys.length);
    return keys.push(key) - 1;
  }
}

/** Whether keys are all numbers that are known to ascend, or just to differ. */
type Numbers = 'ascending' | 'distinct' | 'none';

/** Finds a key's position. The first of two equal keys wins, and null and undefined are no keys. */
export class KeyIndex {
  private readonly numbers: Numbers;
  private last = -1;
  private exact: Map<unknown, number> | undefined = undefined;
  private loose: Map<unknown, number> | undefined = undefined;
  private commonType: string | undefined = undefined;

  constructor(readonly keys: readonly unknown[]) {
    this.numbers = numbersIn(keys);
    if (this.numbers !== 'none') this.commonType = 'number';
  }

  /** By the exact key if it is there, else by its text. -1 if it is not there. */
  indexOf(key: unknown): number {
    // Keys are mostly asked for in their order.
    if (
      this.numbers !== 'none' &&
      typeof key === 'number' &&
      this.last + 1 < this.keys.length &&
      this.keys[this.last + 1] === key
    )
      return ++this.last;
    const found = this.search(key);
    if (found >= 0) this.last = found;
    return found;
  }

  private search(key: unknown): number {
    const { keys } = this;
    if (this.numbers === 'ascending' && typeof key === 'number') return bisect(keys as number[], key);
    const found = isScanned(keys, key)
      ? keys.indexOf(key)
      : ((this.exact ??= positionsOf(keys, exactToken)).get(exactToken(key)) ?? -1);
    if (found >= 0 || (this.loose === undefined && !isObject(key) && this.allHaveType(typeof key)))
      return found;
    return (this.loose ??= positionsOf(keys, looseToken)).get(looseToken(key)) ?? -1;
  }

  private allHaveType(type: string): boolean {
    if (this.commonType !== type && this.keys.every((key) => key == null || typeof key === type))
      this.commonType = type;
    return this.commonType === type;
  }
}

function isScanned(keys: readonly unknown[], key: unknown): boolean {
  return keys.length <= FEW_KEYS && typeof key !== 'object';
}

function numbersIn(keys: readonly unknown[]): Numbers {
  let ascending = true;
  let distinct = true;
  let digits = 0;
  let previous = -Infinity;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    if (typeof key !== 'number') return 'none';
    ascending &&= previous < key;
    distinct &&= (digits & (1 << key)) === 0;
    digits |= 1 << key;
    previous = key;
  }
  return ascending ? 'ascending' : distinct ? 'distinct' : 'none';
}

/** In a long list, building and asking a Map costs more than all the rest of a sync. */
function bisect(keys: readonly number[], key: number): number {
  for (let low = 0, high = keys.length - 1; low <= high;) {
    const middle = (low + high) >>> 1;
    if (keys[middle] === key) return middle;
    if (keys[middle] < key) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

function positionsOf(keys: readonly unknown[], tokenOf: (key: unknown) => unknown): Map<unknown, number> {
  const positions = new Map<unknown, number>();
  for (let index = keys.length - 1; index >= 0; index--)
    if (keys[index] != null) positions.set(tokenOf(keys[index]), index);
  return positions;
}
