import { digitsOf } from '../adapters/decimals.js';
import { keyColumnAt } from '../entity-model/entity-model.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import type { Ordering } from '../mapping/options.js';
import { isDate, isObject, toArray } from '../reflection/values.js';
import { type Access, PathStep } from './path-step.js';
import type { Report } from './problems.js';
import type { RelatedKey } from './related-key.js';

export type Comparator = (left: unknown, right: unknown) => number;

/** One field to sort by. */
export interface OrderTerm {
  readonly step: PathStep;
  readonly sign: 1 | -1;
}

/** None for a comparator. */
export function orderTerms(ordering: Ordering | undefined, access: Access): OrderTerm[] {
  return (typeof ordering === 'function' ? [] : toArray(ordering)).map((term) => ({
    step: new PathStep(term.replace(/^[-+]/, ''), access),
    sign: term.startsWith('-') ? -1 : 1,
  }));
}

/** A value with no fields is compared itself. */
export function comparatorFor(ordering: Ordering | undefined, access: Access): Comparator | undefined {
  if (ordering === undefined || typeof ordering === 'function') return ordering as Comparator | undefined;
  const terms = orderTerms(ordering, access);
  const sortValue = (item: unknown, step: PathStep): unknown =>
    isObject(item) && !isDate(item) ? step.read(item) : item;
  return (left, right) => {
    for (const { step, sign } of terms) {
      const order = compareValues(sortValue(left, step), sortValue(right, step), sign);
      if (order !== 0) return order;
    }
    return 0;
  };
}

/** The order of a list of ids. `'asc'` and `'desc'` take the parts of a composite key in turn. */
export function keyOrder(ordering: Ordering, { paths, model }: RelatedKey, report: Report): Comparator {
  if (typeof ordering === 'function') return ordering as Comparator;
  const isWhole = ordering === 'asc' || ordering === 'desc';
  const names = isWhole ? paths.map((path) => (ordering === 'asc' ? path : `-${path}`)) : toArray(ordering);
  const terms = names.map((name) => {
    const path = String(name).replace(/^[-+]/, '');
    if (!paths.includes(path)) report(mappingMessages.badOptionValue('orderBy', ['asc', 'desc', ...paths]));
    const column = model && keyColumnAt(model, path);
    const isNumeric = column?.type === 'integer' || column?.type === 'decimal';
    return { path, isNumeric, sign: String(name).startsWith('-') ? -1 : 1 } as const;
  });
  return (left, right) => {
    for (const { path, isNumeric, sign } of terms) {
      const [one, other] = [left, right].map((key) => {
        const part = paths.length > 1 && isObject(key) ? key[path] : key;
        return isNumeric ? numberIn(part) : part;
      });
      const order = compareValues(one, other, sign);
      if (order !== 0) return order;
    }
    return 0;
  };
}

/** Drivers give wide integers and decimals as text, in which 10 would come before 9. */
function numberIn(value: unknown): unknown {
  const digits = digitsOf(value);
  if (typeof digits !== 'string') return digits;
  return /^-?\d+$/.test(digits) ? BigInt(digits) : Number(digits);
}

/** Null and undefined sort last in both directions. */
export function compareValues(left: unknown, right: unknown, sign: 1 | -1): number {
  if (left == null || right == null) return (left == null ? 1 : 0) - (right == null ? 1 : 0);
  return left < right ? -sign : left > right ? sign : 0;
}

/** Sorts in place, unless there are nulls. Rows often arrive in order, and then need no sort. */
export function sortWithNullsLast(items: unknown[], order: Comparator): unknown[] {
  if (items.includes(null))
    return [...items.filter((item) => item !== null).sort(order), ...items.filter((item) => item === null)];
  for (let index = 1; index < items.length; index++)
    if (order(items[index], items[index - 1]) < 0) return items.sort(order);
  return items;
}
