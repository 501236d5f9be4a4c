import { getOrCreate } from '../reflection/caches.js';
import { localClass } from '../reflection/classes.js';
import { sameValue } from '../reflection/equality.js';
import { describe, isDate } from '../reflection/values.js';
import type { TypeConverter, ValueType } from './adapter.interfaces.js';
import { isBytesClass, parseBase64, toBase64 } from './bytes.js';
import { dayOf, momentOn } from './days.js';
import { type DecimalClass, decimalTextOf, digitsOf, isDecimalClass, withoutExponent } from './decimals.js';
import { parseDate, validDate } from './parse-date.js';
import { parseBigInt, parseInteger, parseNumber } from './parse-number.js';
import { refusal } from './refusal.js';

type Convert = (value: unknown) => unknown;

export function parseBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'string') throw refusal(`The value is ${describe(value)}`, 'true or false');
  const text = value.trim().toLowerCase();
  if (text === 'true' || text === 'false') return text === 'true';
  throw refusal(text === '' ? 'The text is empty' : 'The text is not a boolean', 'true or false');
}

function fromEpoch(value: unknown): Date {
  return validDate(isDate(value) ? value : new Date(parseInteger(value)));
}

/** Any finite number has an exact text, even one too large to be read from text. */
function numberToText(value: unknown): string {
  return String(Number.isFinite(value) ? value : parseNumber(value));
}

const builtInRows = new WeakSet<TypeConverter>();

function rowOf(dtoType: ValueType, entityType: ValueType, toDto: Convert, toEntity: Convert): TypeConverter {
  const row = { dtoType, entityType, converter: { convertToDto: toDto, convertToEntity: toEntity } };
  builtInRows.add(row);
  return row;
}

function bothWays(first: ValueType, second: ValueType, toFirst: Convert, toSecond: Convert): TypeConverter[] {
  return [rowOf(first, second, toFirst, toSecond), rowOf(second, first, toSecond, toFirst)];
}

const BUILT_IN: readonly TypeConverter[] = [
  ...bothWays(String, Date, (value) => parseDate(value).toISOString(), parseDate),
  ...bothWays(String, Number, numberToText, parseNumber),
  ...bothWays(String, BigInt, (value) => String(parseBigInt(value)), parseBigInt),
  ...bothWays(String, Boolean, (value) => String(parseBoolean(value)), parseBoolean),
  ...bothWays(Number, Date, (value) => fromEpoch(value).getTime(), fromEpoch),
  ...bothWays(Number, BigInt, parseInteger, parseBigInt),
];

const midnightUtc: Convert = (value) => parseDate(dayOf(value));

const FOR_DAYS: readonly TypeConverter[] = [
  rowOf(String, Date, dayOf, (value) => momentOn(dayOf(value))),
  rowOf(Date, String, midnightUtc, dayOf),
  rowOf(
    Number,
    Date,
    (value) => Number(midnightUtc(value)),
    (value) => momentOn(dayOf(fromEpoch(value))),
  ),
];

const toDigits: Convert = (value) =>
  typeof value === 'number' ? withoutExponent(String(value)) : digitsOf(value);
const toNumber: Convert = (value) => parseNumber(digitsOf(value));

/** For a decimal or a wide integer, which one driver gives as text and another as a number. */
export const DIGITS_AS_TEXT = rowOf(String, String, toDigits, digitsOf);
export const DIGITS_AS_NUMBER = rowOf(Number, Number, toNumber, toNumber);

/** For any class of decimals, whose column makes an instance of the text. */
const FOR_DECIMALS: readonly TypeConverter[] = [
  DIGITS_AS_TEXT,
  rowOf(Number, String, toNumber, numberToText),
];

const decimalRows = new WeakMap<DecimalClass, TypeConverter>();

/** For a class of decimals that no column makes an instance of. */
export function decimalAsText(type: DecimalClass): TypeConverter {
  return getOrCreate(decimalRows, type, () =>
    rowOf(String, type, toDigits, (value) => new type(decimalTextOf(value))),
  );
}

const FOR_BYTES = bothWays(String, Uint8Array, toBase64, (text) => new Uint8Array(parseBase64(text)));
const FOR_BUFFERS = bothWays(String, Uint8Array, toBase64, parseBase64);

export function isBase64(row: TypeConverter | undefined): boolean {
  return row !== undefined && (FOR_BYTES.includes(row) || FOR_BUFFERS.includes(row));
}

function base64Row(dtoType: ValueType, entityType: ValueType): TypeConverter | undefined {
  const [text, bytes] = isBytesClass(dtoType) ? [entityType, dtoType] : [dtoType, entityType];
  if (localClass(text) !== String || !isBytesClass(bytes)) return undefined;
  return (bytes === globalThis.Buffer ? FOR_BUFFERS : FOR_BYTES)[text === dtoType ? 0 : 1];
}

/** Finds the row for a pair of types: the user's latest, else the built-in one. */
export function findTypeConverter(
  custom: readonly TypeConverter[],
  dtoType: ValueType,
  entityType: ValueType,
): TypeConverter | undefined {
  const fits = (row: TypeConverter): boolean =>
    localClass(row.dtoType) === localClass(dtoType) && localClass(row.entityType) === localClass(entityType);
  return (
    custom.findLast(fits) ??
    (isDecimalClass(entityType)
      ? FOR_DECIMALS.find((row) => row.dtoType === localClass(dtoType))
      : (BUILT_IN.find(fits) ?? base64Row(dtoType, entityType)))
  );
}

export function isBuiltIn(row: TypeConverter): boolean {
  return builtInRows.has(row);
}

/** The row to use in place of a built-in one for a column. Some drivers take no bytes but a Buffer's. */
export function forColumn(row: TypeConverter, holdsDay: boolean): TypeConverter {
  if (row === FOR_BYTES[0]) return FOR_BUFFERS[0];
  const fits = ({ dtoType, entityType }: TypeConverter): boolean =>
    dtoType === row.dtoType && entityType === row.entityType;
  return (holdsDay && isBuiltIn(row) ? FOR_DAYS.find(fits) : undefined) ?? row;
}

/** Whether a built-in conversion reads two of the entity's values alike, as it does `'1.10'` and `'1.1'`. */
export function readsAlike(row: TypeConverter | undefined, stored: unknown, next: unknown): boolean {
  if (stored == null || next == null) return false;
  if (typeof stored !== 'string' && typeof next !== 'string' && !ArrayBuffer.isView(next)) return false;
  if (row === undefined || !isBuiltIn(row)) return false;
  const { convertToDto } = row.converter as { convertToDto: Convert };
  try {
    return stored === next || sameValue(convertToDto(stored), convertToDto(next));
  } catch {
    return false;
  }
}
