import { createHash } from 'node:crypto';
import { digitsOf } from '../../adapters/decimals.js';
import { parseDate } from '../../adapters/parse-date.js';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { listFailures } from '../../errors/list-messages.js';
import { isArray, isDate, isObject } from '../../reflection/values.js';
import { checkedText } from './filter-values.js';
import type { SortTerm } from './row-query.js';

// A cursor holds the last row's sort values. Its checksum covers the order too, and is no secret.

const CHECKSUM_LENGTH = 12;

function checksumOf(payload: string, { table }: EntityModel, order: readonly SortTerm[]): string {
  const terms = order.map(({ path, descending, nulls }) => [path, descending, nulls]);
  return createHash('sha256')
    .update(JSON.stringify([table, terms, payload]))
    .digest('base64url')
    .slice(0, CHECKSUM_LENGTH);
}

/** A value that JSON lacks goes into an array, after a letter for its type. */
function toJson(value: unknown): unknown {
  if (isDate(value)) return ['t', value.toISOString()];
  if (ArrayBuffer.isView(value)) return ['b', Buffer.from(value as Uint8Array).toString('base64')];
  return typeof value === 'number' && !Number.isFinite(value)
    ? ['n', String(value)]
    : (digitsOf(value) ?? null);
}

function fromJson(value: unknown): unknown {
  if (!isObject(value)) return typeof value === 'string' ? checkedText(value, 'a text') : value;
  const [type, text] = value as unknown as [unknown, unknown];
  if (type === 't') return parseDate(text);
  return type === 'b'
    ? Buffer.from(checkedText(text, 'bytes'), 'base64')
    : Number(checkedText(text, 'a number', /Infinity|NaN/));
}

export function cursorOf(values: readonly unknown[], model: EntityModel, order: readonly SortTerm[]): string {
  const payload = Buffer.from(JSON.stringify(values.map(toJson))).toString('base64url');
  return payload + checksumOf(payload, model, order);
}

/** Undefined for the start. It throws a `TransferFailure` for a damaged cursor, and for one of another order. */
export function valuesInCursor(
  cursor: unknown,
  model: EntityModel,
  order: readonly SortTerm[],
): unknown[] | undefined {
  if (cursor == null || cursor === '') return undefined;
  try {
    const payload = checkedText(cursor, 'a cursor').slice(0, -CHECKSUM_LENGTH);
    const values: unknown = JSON.parse(Buffer.from(payload, 'base64url').toString());
    const isWhole = cursor === payload + checksumOf(payload, model, order);
    if (isWhole && isArray(values) && values.length === order.length) return values.map(fromJson);
  } catch {
    // Whatever is wrong with it, the client is told the same.
  }
  throw listFailures.badCursor();
}
