import { textOfKey } from '../../entity-model/keys.js';
import type { Fields } from '../../reflection/classes.js';
import { groupBy } from '../../reflection/lists.js';
import { isArray, isPlainObject, isRecordLike } from '../../reflection/values.js';
import { hasKey, holdsObjects, objectShapeOf, type Shape, slotIn } from '../shape.js';

/**
 * A rule for a DTO names the fields that it is about, and most libraries drop the others from their output. Those
 * are put back, or the write would lose them, and an item its key. What it adds to a PATCH, such as a default, is
 * taken out, or that would reset a field which the client has left alone.
 */
export function reconciled(output: unknown, checked: unknown, shape: Shape): unknown {
  if (output === checked || !holdsObjects(shape)) return output;
  if (shape.kind === 'list')
    return isArray(output) && isArray(checked) ? reconciledItems(output, checked, shape.item.shape) : output;
  if (!isRecordLike(output) || !isPlainObject(checked)) return output;
  const isPatch = patchesStored(shape, checked);
  if (!isPatch && !isPlainObject(output)) return output;
  const restored = Object.entries(output)
    .filter(([name]) => !isPatch || (Object.hasOwn(checked, name) && checked[name] !== undefined))
    .map(([name, value]): [string, unknown] => {
      const slot = slotIn(shape, checked, name);
      return [name, slot ? reconciled(value, checked[name], slot.shape) : value];
    });
  return { ...(shape.kind !== 'map' && checked), ...Object.fromEntries(restored) };
}

/** A rule may sort or filter the list, so an item is known by its key, and only failing that by its position. */
function reconciledItems(output: unknown[], checked: unknown[], shape: Shape): unknown[] {
  const keys = shape.kind === 'item' ? shape.keys : [];
  const keyOf = (item: unknown): string | undefined =>
    hasKey(item, keys) ? keys.map((key) => textOfKey((item as Fields)[key])).join('\0') : undefined;
  const untouched = new Set(checked);
  const [sentKeys, keptKeys] = [new Set(checked.map(keyOf)), output.map(keyOf)];
  const keepsKeys = keptKeys.some((key) => key !== undefined) && keptKeys.every((key) => sentKeys.has(key));
  const groupOf = (item: unknown): string | undefined => (keepsKeys ? keyOf(item) : undefined);
  const [outputs, originals] = [groupBy(output, groupOf), groupBy(checked, groupOf)];
  const sources = new Map<unknown, unknown>();
  for (const [key, items] of outputs) {
    const sent = originals.get(key);
    if (sent?.length === items.length) items.forEach((item, at) => sources.set(item, sent[at]));
  }
  return output.map((item) => (untouched.has(item) ? item : reconciled(item, sources.get(item), shape)));
}

function patchesStored(shape: Shape, body: Fields): boolean {
  if (shape.kind !== 'map') return objectShapeOf(shape, body)?.variant === 'patch';
  const entry = shape.value.shape.kind === 'item' ? shape.value.shape.stored : shape.value.shape;
  return 'variant' in entry && entry.variant === 'patch';
}
