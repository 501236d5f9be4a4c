import type { Fields } from '../reflection/classes.js';

/** The parts into which PostgreSQL's driver splits an interval. The last two may have decimals. */
export const INTERVAL_PARTS = ['years', 'months', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'];

/** An interval as PostgreSQL reads it. */
export function intervalText(parts: Fields): string {
  return INTERVAL_PARTS.map((name) => `${Number(parts[name] ?? 0).toFixed(6)} ${name}`).join(' ');
}

/** Stands for the driver's own class. It would send a plain object as JSON, in which PostgreSQL sees only seconds. */
export class Interval {
  constructor(parts: Fields) {
    Object.assign(this, parts);
  }

  toPostgres(): string {
    return intervalText(this as Fields);
  }
}
