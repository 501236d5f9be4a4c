import { rowFailures } from '../errors/row-messages.js';
import { toGedaError } from '../errors/transfer-failure.js';
import type { RowQuery } from '../orm/query/row-query.js';
import { isArray, isObject, isPlainObject } from '../reflection/values.js';
import type { DeleteManyOptions } from './repository.options.js';

/** Refuses a `deleteMany` that would take every row because it was given no condition. `wanted` is the query for it. */
export function requireCondition(
  { where, filter }: DeleteManyOptions<never, unknown>,
  wanted: RowQuery | undefined,
): void {
  const isFiltered =
    Object.entries(filter ?? {}).some(([name, value]) => !matchesAnyText(name, value)) &&
    (wanted === undefined || wanted.condition !== undefined);
  if (where == null ? !isFiltered : !isCondition(where)) throw toGedaError(rowFailures.noCondition(), true);
}

function matchesAnyText(name: string, value: unknown): boolean {
  return value === '' && /\.(contains|startsWith)$/.test(name);
}

/** The ORMs drop a part that is undefined or empty, and so may be left with no condition at all. */
function isCondition(where: unknown, name = 'or', above: readonly unknown[] = []): boolean {
  if (above.includes(where)) return false;
  const holds = (part: unknown, partName: string): boolean => isCondition(part, partName, [...above, where]);
  if (isArray(where))
    return where.length > 0
      ? where.every((it) => holds(it, name))
      : !/^\$?(and|or|not|notIn|nin)$/i.test(name);
  if (!isObject(where) || hasOwnText(where)) return where !== undefined && (where !== null || name !== 'or');
  const names = Reflect.ownKeys(where) as string[];
  const partHolds = (it: string): boolean => holds(where[it], String(it));
  if (names.length === 0) return /^\$?(some|none)$/.test(name);
  // An instance, be it an operator or a parsed query, has all its fields whether or not they are given.
  return isPlainObject(where) ? names.every(partHolds) : names.some(partHolds);
}

/** An instance with a text of its own, such as a date, a decimal or a piece of raw SQL, is one value. */
function hasOwnText(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype !== null && (Object.hasOwn(value, 'toString') || hasOwnText(prototype));
}
