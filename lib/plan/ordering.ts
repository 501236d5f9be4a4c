import type { Ordering } from '../mapping/options.js';
import { isDate, isObject, toArray } from '../reflection/values.js';
import { type Access, Hop } from './hop.js';
import type { Comparator } from './plan.js';

export function orderFields(ordering: Ordering | undefined): string[] | undefined {
  if (typeof ordering === 'function') return undefined;
  return toArray(ordering).map((term) => term.replace(/^[-+]/, ''));
}

/** Null and undefined sort last in both directions. A value with no fields is compared itself. */
export function comparatorFor(ordering: Ordering | undefined, access: Access): Comparator | undefined {
  if (ordering === undefined || typeof ordering === 'function') return ordering as Comparator | undefined;
  const terms = toArray(ordering);
  const fields = orderFields(ordering) ?? [];
  const criteria = terms.map((term, index) => ({
    hop: new Hop(fields[index], access),
    sign: term.startsWith('-') ? -1 : 1,
  }));
  return (left, right) => {
    for (const { hop, sign } of criteria) {
      const a = sortValue(left, hop);
      const b = sortValue(right, hop);
      if (a == null || b == null) {
        if (a != null || b != null) return a == null ? 1 : -1;
      } else if (a < b || a > b) {
        return a < b ? -sign : sign;
      }
    }
    return 0;
  };
}

function sortValue(item: unknown, hop: Hop): number | null | undefined {
  return (isObject(item) && !isDate(item) ? hop.read(item) : item) as number | null | undefined;
}
