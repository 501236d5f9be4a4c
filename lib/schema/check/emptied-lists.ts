import type { Fields } from '../../reflection/classes.js';
import { isArray, isPlainObject } from '../../reflection/values.js';
import { holdsObjects, objectShapeOf, type PropertyShape, type Shape, type Slot } from '../shape.js';
import type { CheckRun } from './check-run.js';

// Null removes every item of a list, and so does leaving it out of a PUT. Rules have to judge either as an empty list.

export function emptyOf({ shape }: Slot): object {
  return shape.kind === 'map' ? {} : [];
}

export function isEmptied(property: PropertyShape, sent: unknown, run: CheckRun): boolean {
  const { isEmptiedByNull, isReplaced, groups, readGroups, shape } = property;
  if (!isEmptiedByNull || sent != null) return false;
  if (sent === null) return true;
  // The list of a recursive DTO is left out, and stays, below the depth that was read.
  const mayBeCutOff = shape.kind === 'list' && objectShapeOf(shape.item.shape, {})?.recursive === true;
  return isReplaced === true && !mayBeCutOff && run.isIn(groups) && run.isIn(readGroups);
}

/** A checked value with an empty list for each that it empties in another way. The same value if there is none. */
export function withEmptiedLists(value: unknown, shape: Shape, run: CheckRun): unknown {
  if (!holdsObjects(shape)) return value;
  if (shape.kind === 'list' && isArray(value)) {
    const items = value.map((item) => withEmptiedLists(item, shape.item.shape, run));
    return items.every((item, at) => item === value[at]) ? value : items;
  }
  if (!isPlainObject(value)) return value;
  const slots: readonly (readonly [string, Slot])[] =
    shape.kind === 'map'
      ? Object.keys(value).map((key) => [key, shape.value])
      : (objectShapeOf(shape, value)?.properties() ?? []).map((property) => [property.name, property]);
  const changed = slots.flatMap(([name, slot]) => {
    const sent = value[name];
    const taken = isEmptied(slot as PropertyShape, sent, run)
      ? emptyOf(slot)
      : withEmptiedLists(sent, slot.shape, run);
    return Object.is(taken, sent) ? [] : [[name, taken]];
  });
  return changed.length === 0 ? value : { ...value, ...(Object.fromEntries(changed) as Fields) };
}
