import { issues } from '../../errors/issues.js';
import { isArray, isPlainObject } from '../../reflection/values.js';
import { type ListShape, Refusal, type Shape, slotIn } from '../shape.js';

const OPENS_JSON = /^\s*[[{]/;

/** A form has only texts. This makes of them the lists and objects that JSON would have had, for the check to judge. */
export function readForm(value: unknown, shape: Shape | undefined): unknown {
  if (shape === undefined || shape.kind === 'scalar') return value;
  if (shape.kind === 'any') return shape.isJson && typeof value === 'string' ? readData(value) : value;
  if (shape.kind === 'list') return readList(value, shape);
  if (typeof value === 'string') return jsonOr(value, value);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, it]) => [name, readForm(it, slotIn(shape, value, name)?.shape)]),
  );
}

/** What a text stands for as JSON. */
export function jsonOr(text: string, otherwise: unknown): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return otherwise;
  }
}

/** A word stays a text, but an object that was cut short would be stored as one unnoticed. */
function readData(text: string): unknown {
  if (text === '') return null;
  return jsonOr(text, OPENS_JSON.test(text) ? new Refusal(issues.brokenJson()) : text);
}

/** A form sends no item as an empty text, one as a text, and many under their numbers or as JSON. */
function readList(value: unknown, { item: { shape } }: ListShape): unknown {
  const readItem = (item: unknown): unknown =>
    shape.kind === 'any' && typeof item === 'string' && item.startsWith('{')
      ? jsonOr(item, item)
      : readForm(item, shape);
  if (typeof value === 'string') {
    const items = value === '' ? [] : jsonOr(value, undefined);
    return isArray(items) ? items : [readItem(value)];
  }
  if (isArray(value)) return value.map(readItem);
  const isNumbered = isPlainObject(value) && Object.keys(value).every((key) => /^\d{1,9}$/.test(key));
  return isNumbered ? Object.values(value).map(readItem) : value;
}
