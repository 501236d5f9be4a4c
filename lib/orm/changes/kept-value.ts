import type { ColumnModel, EmbeddedModel } from '../../entity-model/entity-model.js';
import { sameValue } from '../../reflection/equality.js';
import { isDate, isObject } from '../../reflection/values.js';

/** A column's value as it was loaded. An object may be changed in place, so its content is kept as well. */
class KeptObject {
  readonly content: unknown;

  constructor(readonly value: object) {
    this.content = contentOf(value, new Set());
  }
}

export function keep(value: unknown): unknown {
  return isObject(value) ? new KeptObject(value) : value;
}

export function keptValue(kept: unknown): unknown {
  return kept instanceof KeptObject ? kept.value : kept;
}

/** Whether storing a value would leave the column as it was loaded. */
export function isAsKept(
  kept: unknown,
  value: unknown,
  column: ColumnModel | EmbeddedModel | undefined,
): boolean {
  if (!(kept instanceof KeptObject)) return kept === value || Object.is(kept, value);
  if (
    column?.kind === 'column' &&
    column.type === 'timestamp' &&
    isDate(kept.value) &&
    typeof value === 'string'
  )
    return sameValue(kept.content, new Date(value));
  if (!isObject(value) || !sameValue(kept.content, contentOf(value, new Set()))) return false;
  // Two instances of a class may differ in what they do not show.
  const isOpaque = value !== kept.value && column?.kind === 'column' && column.transformed === true;
  return !isOpaque || sameValue(kept.value, value) || isStoredAlike(column, kept.value, value);
}

/** A conversion may throw for a client's value, which the save then refuses. */
function isStoredAlike({ toDatabase }: ColumnModel, one: unknown, other: unknown): boolean {
  try {
    return sameValue(toDatabase?.(one), toDatabase?.(other));
  } catch {
    return false;
  }
}

function contentOf(value: unknown, open: Set<object>): unknown {
  if (!isObject(value) || open.has(value)) return value;
  if (isDate(value)) return new Date(value.getTime());
  if (ArrayBuffer.isView(value)) return Uint8Array.prototype.slice.call(value);
  open.add(value);
  const inner = (part: unknown): unknown => contentOf(part, open);
  const content =
    Symbol.iterator in value
      ? Array.from(value as Iterable<unknown>, inner)
      : Object.fromEntries(Object.entries(value).map(([name, part]) => [name, inner(part)]));
  open.delete(value);
  return content;
}
