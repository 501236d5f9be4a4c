import type { Fields } from './classes.js';
import { isObject } from './values.js';

/** An error of an ORM, and those that it wraps. */
export function chainOf(error: unknown): Fields[] {
  const chain: Fields[] = [];
  let link = error;
  while (isObject(link) && !chain.includes(link)) {
    chain.push(link);
    link = link.driverError ?? link.cause ?? (link.meta as Fields | undefined)?.driverAdapterError;
  }
  return chain;
}
