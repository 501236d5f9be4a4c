import { enumNamesOf } from '../../adapters/converters.js';
import { dayOf, momentOn } from '../../adapters/days.js';
import { decimalTextOf } from '../../adapters/decimals.js';
import { momentInUtc, parseDate } from '../../adapters/parse-date.js';
import { parseBoolean } from '../../adapters/type-table.js';
import type { ColumnModel, ColumnType } from '../../entity-model/entity-model.js';
import { listFailures } from '../../errors/list-messages.js';
import type { ConversionPart } from '../../plan/plan.js';
import { isArray, isDate, isPlainObject } from '../../reflection/values.js';
import type { FieldTarget } from './field-paths.js';
import { typeOf } from './filter-names.js';

/**
 * What a filter's value stands for in its column. That is one value, or all from one up to just before another, or none
 * that the column can hold, with its neighbours where there are such.
 */
export type FilterValue =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'range'; readonly from: unknown; readonly until: unknown }
  | { readonly kind: 'between'; readonly below: unknown; readonly above: unknown };

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const SAFE = { min: BigInt(Number.MIN_SAFE_INTEGER), max: BigInt(Number.MAX_SAFE_INTEGER) };
const WIDE = { min: -(2n ** 63n), max: 2n ** 63n - 1n };
const [EARLIEST, LATEST] = [Date.parse('0001-01-01T00:00:00.000Z'), Date.parse('9999-12-31T23:59:59.998Z')];

const one = (value: unknown): FilterValue => ({ kind: 'value', value });

/** Each throws for a value of another type. Lengths and ranges do not apply. */
const READERS: Partial<Record<ColumnType, (value: unknown, column: ColumnModel) => FilterValue>> = {
  integer: (value, column) =>
    typeof value === 'boolean' ? one(Number(value)) : wholeNumber(decimalTextOf(value), column),
  decimal: (value, { valueType }) =>
    one(valueType === Number ? Number(decimalTextOf(value)) : decimalTextOf(value)),
  float(value, { isSinglePrecision }) {
    const number = typeof value === 'number' && Number.isFinite(value) ? value : Number(decimalTextOf(value));
    // The database would compare the stored 0.1 with a more exact one.
    return one(isSinglePrecision && Number.isFinite(Math.fround(number)) ? Math.fround(number) : number);
  },
  boolean: (value) => one(parseBoolean(value === 0 || value === 1 ? value === 1 : value)),
  day: (value, { valueType }) => one(valueType === Date ? momentOn(dayOf(value)) : dayOf(value)),
  timestamp(value, { valueType }) {
    // Such a field shows the database's own text, which may have microseconds and no offset.
    const time = parseDate(valueType === String ? `${momentInUtc(value).slice(0, -3)}Z` : value).getTime();
    if (time < EARLIEST) return { kind: 'between', below: undefined, above: new Date(EARLIEST) };
    if (time > LATEST) return { kind: 'between', below: new Date(LATEST), above: undefined };
    return { kind: 'range', from: new Date(time), until: new Date(time + 1) };
  },
  time: (value, { valueType }) =>
    one(
      isDate(value) || valueType === Date
        ? parseDate(value)
        : checkedText(value, 'a time of day', /^-?\d+:\d\d/),
    ),
  uuid: (value, { uuidAsText }) =>
    one(uuidAsText ? checkedText(value, 'a UUID') : checkedText(value, 'a UUID', UUID)),
  text: (value) => one(checkedText(value, 'a text')),
  enum(value, { members = [] }) {
    const member = members.find((it) => it === value || String(it) === value);
    if (member === undefined) throw listFailures.notAMember(members);
    return one(member);
  },
  binary(value) {
    if (!ArrayBuffer.isView(value)) throw listFailures.unfitValue('bytes', value);
    return one(value);
  },
};

/** Checks a value in the DTO's form, and gives what it stands for in the column. */
export function filterValueOf(target: FieldTarget, given: unknown): FilterValue {
  const { field, column } = target;
  if (given == null || isArray(given) || isPlainObject(given))
    throw listFailures.unfitValue('a plain value', given);
  const isBoolean = typeOf(target) === 'boolean';
  const sent =
    isBoolean && (field as Partial<ConversionPart>).conversion === undefined ? parseBoolean(given) : given;
  if (column === undefined) return one(sent);
  const value = inEntityForm(field as Partial<ConversionPart>, sent);
  if (typeof value === 'boolean' && !isBoolean)
    throw listFailures.unfitValue(`a value of the type ${column.type}`, given);
  const read = READERS[column.type] as NonNullable<(typeof READERS)['text']>;
  if (!column.transformed)
    return read(column.type === 'text' && isDate(value) ? value.toISOString() : value, column);
  // The ORM applies a column's own conversion itself. What comes of that has to fit.
  const stored = throughConversion(column, value);
  if (column.toDatabase) read(stored, column);
  return isDate(value) && column.type === 'timestamp' ? read(value, column) : one(value);
}

function inEntityForm({ conversion, converter }: Partial<ConversionPart>, value: unknown): unknown {
  const own = conversion?.converter ?? (enumNamesOf(converter?.ref) && converter?.ref);
  return own ? (own as { convertToEntity(value: unknown): unknown }).convertToEntity(value) : value;
}

function throughConversion({ toDatabase }: ColumnModel, value: unknown): unknown {
  try {
    return toDatabase?.(value);
  } catch {
    throw listFailures.unfitValue('a value that its column takes', value);
  }
}

export function checkedText(value: unknown, what: string, form = /^/): string {
  if (typeof value !== 'string' || !form.test(value) || /[\0\p{Cs}]/u.test(value))
    throw listFailures.unfitValue(what, value);
  return value;
}

/** A database refuses, or rounds, a bound that its integers cannot hold. */
function wholeNumber(digits: string, { range, valueType, holder }: ColumnModel): FilterValue {
  const [whole, fraction = ''] = digits.split('.');
  const isExact = !/[1-9]/.test(fraction);
  const floor = BigInt(whole) - (!isExact && digits.startsWith('-') ? 1n : 0n);
  const bounds = (holder.orm.dialect !== 'sqlite' || valueType === Number ? range : undefined) ?? WIDE;
  const { min, max } = valueType === Number && bounds.max > SAFE.max ? SAFE : bounds;
  const form = (it: bigint): unknown => (it >= SAFE.min && it <= SAFE.max ? Number(it) : String(it));
  if (isExact && floor >= min && floor <= max) return one(form(floor));
  const [below, above] = [floor > max ? max : floor, floor < min ? min : floor + 1n];
  return {
    kind: 'between',
    below: below < min ? undefined : form(below),
    above: above > max ? undefined : form(above),
  };
}
