import { digitsOf, withoutExponent } from '../adapters/decimals.js';
import { parseDate } from '../adapters/parse-date.js';
import { isObject } from '../reflection/values.js';
import type { ColumnModel } from './entity-model.js';
import { timePattern } from './sql-types.js';

const INTEGER = /^[+-]?\d{1,40}$/;
const DECIMAL = /^([+-]?)(\d{1,1000})(?:\.(\d{1,1000}))?$/;
const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/;
const ANY_INTEGER = { min: -(1n << 64n), max: 1n << 64n };

/** The values to ask a column for, the canonical one first. There are none if it cannot hold the key. */
export function spellingsOf(column: ColumnModel, key: unknown): readonly unknown[] {
  try {
    return spellingsOfStored(column, column.toDatabase ? column.toDatabase(key) : key);
  } catch {
    // What the column's own conversion refuses cannot be stored in it.
    return [];
  }
}

function spellingsOfStored(column: ColumnModel, key: unknown): readonly unknown[] {
  switch (column.type) {
    case 'enum':
      return column.members?.filter((member) => String(member) === textOf(key)) ?? [];
    case 'uuid':
      return column.uuidAsText ? uuidAsText(key) : uuidOf(key);
    case 'integer':
      return integerOf(key, rangeToAsk(column));
    case 'decimal':
    case 'float':
      return decimalOf(digitsOf(key));
    case 'text':
      return asText(key);
    case 'time': {
      // MySQL would take any other text for midnight.
      const form = new RegExp(timePattern(column.holder.orm.dialect, true));
      return isObject(key) || column.valueType === Date || form.test(textOf(key) ?? '') ? [key] : [];
    }
    case 'boolean':
      return [true, false].filter((it) => [String(it), String(Number(it))].includes(String(key)));
    default:
      if (!isObject(key) && typeof key !== 'boolean' && textOf(key) === undefined) return [];
      return [column.type === 'timestamp' && column.valueType !== String ? momentOf(key) : key];
  }
}

function rangeToAsk({ range, valueType, holder }: ColumnModel): ColumnModel['range'] {
  if (valueType === BigInt) return range;
  // MySQL compares any number, so it also finds a row whose table is wider than its entity says.
  return (holder.orm.dialect !== 'mysql' && range) || ANY_INTEGER;
}

/** SQLite compares a moment as it is spelt, and an ORM spells only a Date its own way. */
function momentOf(key: unknown): unknown {
  try {
    return parseDate(key);
  } catch {
    // The database may know more spellings.
    return key;
  }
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

function integerOf(key: unknown, range: ColumnModel['range']): unknown[] {
  const text = textOf(key)?.trim() ?? '';
  if (!INTEGER.test(text)) return [];
  const value = BigInt(text);
  if (range && (value < range.min || value > range.max)) return [];
  return [Number.isSafeInteger(Number(value)) ? Number(value) : String(value)];
}

function decimalOf(key: unknown): string[] {
  const [, sign, whole, fraction = ''] = DECIMAL.exec(withoutExponent(textOf(key)?.trim() ?? '')) ?? [];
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
