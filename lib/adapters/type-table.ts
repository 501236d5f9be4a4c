import { localClass } from '../reflection/classes.js';
import { sameValue } from '../reflection/equality.js';
import { describe, isDate } from '../reflection/values.js';
import type { TypeConverter, ValueType } from './adapter.interfaces.js';
import { dayOf, momentOn } from './days.js';
import { digitsOf, isDecimalClass } from './decimals.js';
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

function rowOf(dtoType: ValueType, entityType: ValueType, toDto: Convert, toEntity: Convert): TypeConverter {
  return { dtoType, entityType, converter: { convertToDto: toDto, convertToEntity: toEntity } };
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

/** For any class of decimals, whose column makes an instance of the text. */
const FOR_DECIMALS: readonly TypeConverter[] = [
  rowOf(String, String, digitsOf, digitsOf),
  rowOf(Number, String, (value) => parseNumber(digitsOf(value)), numberToText),
];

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
      : BUILT_IN.find(fits))
  );
}

export function isBuiltIn(row: TypeConverter): boolean {
  return BUILT_IN.includes(row) || FOR_DAYS.includes(row) || FOR_DECIMALS.includes(row);
}

/** The row to use in place of a built-in one where the column holds a day. */
export function forDayColumn(row: TypeConverter): TypeConverter {
  const fits = ({ dtoType, entityType }: TypeConverter): boolean =>
    dtoType === row.dtoType && entityType === row.entityType;
  return (isBuiltIn(row) ? FOR_DAYS.find(fits) : undefined) ?? row;
}

/** Whether a built-in conversion reads two of the entity's values alike, as it does `'1.10'` and `'1.1'`. */
export function readsAlike(row: TypeConverter | undefined, stored: unknown, next: unknown): boolean {
  if (stored == null || next == null || (typeof stored !== 'string' && typeof next !== 'string'))
    return false;
  if (row === undefined || !isBuiltIn(row)) return false;
  const { convertToDto } = row.converter as { convertToDto: Convert };
  try {
    return stored === next || sameValue(convertToDto(stored), convertToDto(next));
  } catch {
    return false;
  }
}
