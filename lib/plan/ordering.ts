import type { Ordering } from '../mapping/options.js';
import { isDate, isObject, toArray } from '../reflection/values.js';
import { type Access, PathStep } from './path-step.js';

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
