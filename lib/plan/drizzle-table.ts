import type { DtoOptions } from '../mapping/options.js';
import { unwrap } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';

const MARKS = ['drizzle:IsDrizzleTable', 'drizzle:IsDrizzleView'].map((name) => Symbol.for(name));

/** Told without Drizzle itself, since the mistake shows before any plug-in is asked. */
export function isDrizzleTable(value: unknown): boolean {
  return isObject(value) && MARKS.some((mark) => mark in value);
}

/** A table that is given to `@Dto` by itself is taken for the options, which are then its columns. */
export function namesDrizzleTable(options: DtoOptions): boolean {
  return (
    isDrizzleTable(unwrap(options.entity)) ||
    Object.values(options).some((it) => isObject(it) && isDrizzleTable(it.table))
  );
}
