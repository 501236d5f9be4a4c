import { isMapLike } from '../../engine/runtime/containers.js';
import { issues } from '../../errors/issues.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isMap, isRecordLike, isSet } from '../../reflection/values.js';
import { holdsDtos, type ListShape, type MapShape } from '../shape.js';
import { type Check, FAILED } from './check-run.js';

export function listCheck({ maxItems, wanted }: ListShape, checkItem: Check): Check {
  return (value, run, at) => {
    const items = isArray(value) ? value : isSet(value) ? [...value] : undefined;
    if (items === undefined) return run.fail(issues.notAnArray(value), at);
    if (!run.admits(items.length, maxItems, at)) return FAILED;
    const copy = new Array<unknown>(items.length);
    let count = 0;
    let failed = false;
    run.enter(at);
    for (let index = 0; index < items.length && !run.stopped; index++) {
      if (wanted !== undefined && isUnwanted(items[index], wanted)) continue;
      const item = checkItem(items[index] ?? null, run, index);
      if (item === FAILED) failed = true;
      else copy[count++] = item;
    }
    if (count < copy.length) copy.length = count;
    run.leave(at);
    if (!run.waits) return failed || run.stopped ? FAILED : copy;
    return run.afterAll(copy, (all) => (failed || run.stopped || all.includes(FAILED) ? FAILED : all));
  };
}

/** A key is checked, and kept as it came unless it is a DTO itself. */
export function mapCheck({ maxItems, key: keySlot }: MapShape, checkKey: Check, checkValue: Check): Check {
  const keysAreItems = holdsDtos(keySlot.shape);
  return (value, run, at) => {
    if (!isMapLike(value)) return run.fail(issues.notAMap(value), at);
    const keys = isMap(value) ? [...value.keys()] : Object.keys(value);
    if (!run.admits(keys.length, maxItems, at)) return FAILED;
    const outcomes: unknown[] = [];
    run.enter(at);
    for (let index = 0; index < keys.length && !run.stopped; index++) {
      const key = keys[index];
      const place = keysAreItems ? index : { key };
      const checked = checkKey(key, run, place);
      const held = isMap(value) ? value.get(key) : (value as Fields)[key as string];
      outcomes.push(keysAreItems || checked === FAILED ? checked : key, checkValue(held ?? null, run, place));
    }
    run.leave(at);
    return run.afterAll(outcomes, (all) => {
      if (run.stopped || all.includes(FAILED)) return FAILED;
      const entries = keys.map((_, index) => [all[2 * index], all[2 * index + 1]] as [string, unknown]);
      return isMap(value) ? new Map(entries) : Object.fromEntries(entries);
    });
  };
}

/** The filter sees the item unchecked, so one that throws leaves the verdict to the check. */
function isUnwanted(item: unknown, wanted: (item: unknown) => unknown): boolean {
  try {
    return isRecordLike(item) && !wanted(item);
  } catch {
    return false;
  }
}
