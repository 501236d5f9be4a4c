import { isDate } from '../reflection/values.js';
import { parseDate, validDate } from './parse-date.js';

// A day is no moment. Drivers and ORMs hold one as text, as midnight UTC, or as local midnight.

const DAY = 86_400_000;

/** The day that a text or a Date stands for, as `YYYY-MM-DD`. A text with a time gives the day that it names. */
export function dayOf(value: unknown): string {
  if (!isDate(value)) {
    parseDate(value);
    return (/^[+-]?\d+-\d\d-\d\d/.exec((value as string).trim()) as string[])[0];
  }
  const day = new Date(validDate(value));
  if (day.getTime() % DAY !== 0) day.setUTCFullYear(value.getFullYear(), value.getMonth(), value.getDate());
  return day.toISOString().split('T')[0];
}

/** A moment that falls on a day both in UTC and in the local time zone, so that either reading stores that day. */
export function momentOn(day: string): Date {
  const utc = parseDate(day);
  const local = new Date(2000, 0, 1);
  local.setFullYear(utc.getUTCFullYear(), utc.getUTCMonth(), utc.getUTCDate());
  return local > utc ? local : utc;
}
