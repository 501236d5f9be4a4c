import { dayOf } from '../../adapters/days.js';
import { decimalTextOf, digitsOf, isDecimalClass } from '../../adapters/decimals.js';
import { momentInUtc, parseDate, validDate } from '../../adapters/parse-date.js';
import { parseBigInt, parseInteger, parseNumber } from '../../adapters/parse-number.js';
import { refusal } from '../../adapters/refusal.js';
import { parseBoolean } from '../../adapters/type-table.js';
import type { ColumnModel } from '../../entity-model/entity-model.js';
import { describe, isArray, isDate, isObject } from '../../reflection/values.js';

type Column = Pick<ColumnModel, 'type' | 'valueType' | 'isArray' | 'transformed'>;

/** Whether a DTO may hold the column's value in another form than the ORM does. */
export function hasSeveralForms({ type, valueType }: Column): boolean {
  return valueType === BigInt || valueType === Date || ['day', 'timestamp', 'decimal'].includes(type);
}

/** What a property is to hold. Another spelling of the moment that it has is no change. */
export function nextValue(column: ColumnModel, old: unknown, given: unknown): unknown {
  const isMomentText = column.type === 'timestamp' && typeof old === 'string' && given != null;
  return old === given || (isMomentText && spellSameMoment(old, given)) ? old : inOwnForm(column, given);
}

function spellSameMoment(old: string, given: unknown): boolean {
  try {
    return momentInUtc(old) === momentInUtc(given);
  } catch {
    // A database has moments that are none, such as 'infinity'.
    return false;
  }
}

/**
 * A value in the form that the ORM takes for a column. It throws for one that has none, so that no object reaches a
 * query, where it could be an operator, and no decimals are cut off.
 */
export function inOwnForm(column: ColumnModel, value: unknown): unknown {
  if (value == null || column.transformed || (column.type === 'json' && !column.isArray)) return value;
  if (!column.isArray) return scalarOf(column, value);
  if (!isArray(value)) throw refusal(`The value is ${describe(value)}`, 'an array');
  const elementOf = (item: unknown): unknown =>
    item == null
      ? item
      : column.innerDimensions && isArray(item)
        ? item.map(elementOf)
        : scalarOf(column, item);
  return column.type === 'json' ? value : value.map(elementOf);
}

function scalarOf({ type, valueType, holder }: ColumnModel, value: unknown): unknown {
  if (valueType === Number)
    return type === 'integer'
      ? parseInteger(value)
      : typeof value === 'number'
        ? value
        : parseNumber(digitsOf(value));
  if (valueType === BigInt) return parseBigInt(value);
  if (valueType === Boolean) return parseBoolean(typeof value === 'number' ? String(value !== 0) : value);
  if (valueType === Date) return parseDate(type === 'day' ? dayOf(value) : value);
  if (isDecimalClass(valueType))
    return value instanceof valueType ? value : new valueType(decimalTextOf(value));
  if (valueType !== String)
    return type === 'binary' && !ArrayBuffer.isView(value) ? refuse(value, 'bytes') : value;
  if (type === 'day') return dayOf(value);
  if (type === 'timestamp') return momentInUtc(value) + (holder.orm.dialect === 'postgres' ? '+00' : '');
  if (type === 'decimal') return decimalTextOf(value);
  if (isDate(value)) return validDate(value).toISOString();
  return isObject(value) ? refuse(value, 'a text') : String(value);
}

function refuse(value: unknown, accepted: string): never {
  throw refusal(`The value is ${describe(value)}`, accepted);
}
