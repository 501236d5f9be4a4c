import { isDate, isObject } from '../reflection/values.js';

/** The values to ask a column for, the canonical one first. There are none if it cannot hold the key. */
export type KeyType = (key: unknown) => readonly unknown[];

/** What an ORM knows about the type of a column. */
export interface ColumnType {
  /** The SQL type, with or without its length. */
  readonly sql: string;
  /** Set for a UUID, whichever SQL type stores it. */
  readonly uuid: boolean;
  /** The members of an enum. */
  readonly values: readonly unknown[] | undefined;
  /** Set where the database refuses to compare an integer column with a number beyond its range. */
  readonly checksRange: boolean;
}

const INTEGER_BITS: readonly (readonly [RegExp, bigint])[] = [
  [/^(tinyint|smallint|int2|smallserial)\b/, 16n],
  [/^(int|integer|int4|mediumint|serial)\b/, 32n],
  [/^(bigint|int8|int64|bigserial|unsigned big int)\b/, 64n],
];
const INTEGER = /^[+-]?\d{1,40}$/;
const DECIMAL = /^([+-]?)(\d{1,38})(?:\.(\d{1,38}))?$/;
const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/;

/** Reads keys as a column of this type would. */
export function keyTypeOf({ sql, uuid, values, checksRange }: ColumnType): KeyType {
  const type = sql.toLowerCase();
  if (values !== undefined) return (key) => values.filter((value) => String(value) === textOf(key));
  if (/^(uuid|uniqueidentifier)\b/.test(type)) return uuidOf;
  if (uuid) return uuidAsText;
  const bits = INTEGER_BITS.find(([names]) => names.test(type))?.[1];
  if (bits !== undefined) return (key) => integerOf(key, 1n << (checksRange ? bits - 1n : 64n));
  if (/^(numeric|decimal|dec|number|real|float\d?|double)\b/.test(type)) return decimalOf;
  if (/char|text|string|clob/.test(type)) return asText;
  return (key) => (isObject(key) || typeof key === 'boolean' || textOf(key) !== undefined ? [key] : []);
}

/** A text that is the same for a key and for the stored value that equals it. */
export function tokenOf(value: unknown): string {
  if (isDate(value)) return value.toJSON() ?? '';
  return ArrayBuffer.isView(value) ? (value as Uint8Array).join() : String(value);
}

/** A number past 2^53 has lost digits, and would name some other row. */
function textOf(key: unknown): string | undefined {
  if (typeof key === 'string') return key.includes('\0') ? undefined : key;
  if (typeof key === 'number') return Math.abs(key) <= Number.MAX_SAFE_INTEGER ? String(key) : undefined;
  return typeof key === 'bigint' ? String(key) : undefined;
}

function asText(key: unknown): string[] {
  const text = textOf(key);
  return text === undefined ? [] : [text];
}

function integerOf(key: unknown, limit: bigint): unknown[] {
  const text = textOf(key)?.trim() ?? '';
  if (!INTEGER.test(text)) return [];
  const value = BigInt(text);
  if (value < -limit || value >= limit) return [];
  return [Number.isSafeInteger(Number(value)) ? Number(value) : String(value)];
}

function decimalOf(key: unknown): string[] {
  const [, sign, whole, fraction = ''] = DECIMAL.exec(textOf(key)?.trim() ?? '') ?? [];
  if (whole === undefined) return [];
  return [`${sign === '-' ? sign : ''}${BigInt(whole)}${`.${fraction}`.replace(/\.?0*$/, '')}`];
}

function uuidOf(key: unknown): string[] {
  const parts = UUID.exec(textOf(key)?.toLowerCase() ?? '');
  return parts === null ? [] : [parts.slice(1).join('-')];
}

/** A text column keeps a UUID as it was spelt, and takes any other text as well. */
function uuidAsText(key: unknown): string[] {
  return [...new Set([...uuidOf(key).flatMap((uuid) => [uuid, uuid.toUpperCase()]), ...asText(key)])];
}
