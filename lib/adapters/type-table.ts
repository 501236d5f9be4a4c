import { localClass } from '../reflection/classes.js';
import { describe, isDate } from '../reflection/values.js';
import type { TypeConverter, ValueType } from './adapter.interfaces.js';
import { parseDate, validDate } from './parse-date.js';
import { parseBigInt, parseInteger, parseNumber } from './parse-number.js';
import { refusal } from './refusal.js';

type Convert = (value: unknown) => unknown;

function parseBoolean(value: unknown): boolean {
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

function bothWays(first: ValueType, second: ValueType, toFirst: Convert, toSecond: Convert): TypeConverter[] {
  return [
    { dtoType: first, entityType: second, converter: { convertToDto: toFirst, convertToEntity: toSecond } },
    { dtoType: second, entityType: first, converter: { convertToDto: toSecond, convertToEntity: toFirst } },
  ];
}

const BUILT_IN: readonly TypeConverter[] = [
  ...bothWays(String, Date, (value) => parseDate(value).toISOString(), parseDate),
  ...bothWays(String, Number, numberToText, parseNumber),
  ...bothWays(String, BigInt, (value) => String(parseBigInt(value)), parseBigInt),
  ...bothWays(String, Boolean, (value) => String(parseBoolean(value)), parseBoolean),
  ...bothWays(Number, Date, (value) => fromEpoch(value).getTime(), fromEpoch),
  ...bothWays(Number, BigInt, parseInteger, parseBigInt),
];

/** Finds the row for a pair of types: the user's latest, else the built-in one. */
export function findTypeConverter(
  custom: readonly TypeConverter[],
  dtoType: ValueType,
  entityType: ValueType,
): TypeConverter | undefined {
  const fits = (row: TypeConverter): boolean =>
    localClass(row.dtoType) === localClass(dtoType) && localClass(row.entityType) === localClass(entityType);
  return custom.findLast(fits) ?? BUILT_IN.find(fits);
}

export function isBuiltIn(row: TypeConverter): boolean {
  return BUILT_IN.includes(row);
}
