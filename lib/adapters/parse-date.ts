import { describe, isDate } from '../reflection/values.js';
import { refusal } from './refusal.js';

const ACCEPTED = 'an ISO 8601 date (YYYY-MM-DD), or a time with its offset (YYYY-MM-DDThh:mm:ssZ)';
const DAY = String.raw`(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)`;
const TIME = String.raw`(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?`;
const OFFSET = String.raw`Z|([+-])(\d\d)(?::?(\d\d))?`;
const ISO_8601 = new RegExp(`^${DAY}(?:[T ]${TIME} ?(${OFFSET})?)?$`, 'i');
const WITH_MICROSECONDS = /^(\S+[T ]\d\d:\d\d:\d\d(?:\.\d{1,3})?)(?:(?<=\.\d{3})(\d{1,3}))?(Z|[+-][\d:]+)?$/;
const AS_JSON = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{3})?Z$/;

/** Reads a date without guessing. A day with no time is midnight UTC. */
export function parseDate(value: unknown): Date {
  if (typeof value === 'string' && AS_JSON.test(value)) {
    // `Date` reads this form quickly, but lets 30 February and 24:00 run over into another day.
    const date = new Date(value);
    if (date.getUTCDate() === Number(value.slice(8, 10))) return date;
  }
  if (isDate(value)) return validDate(value);
  if (typeof value !== 'string') throw refusal(`The value is ${describe(value)}`, ACCEPTED);
  const text = value.trim();
  const parts = ISO_8601.exec(text);
  if (parts === null) throw refusal(whyNotADate(text), ACCEPTED);

  const [, year, month, day, hour, minute = '0', second = '0', fraction = '', offset] = parts;
  const [sign, offsetHours = '0', offsetMinutes = '0'] = parts.slice(9);
  if (hour !== undefined && offset === undefined) {
    throw refusal('A time with no offset is ambiguous', ACCEPTED);
  }
  if (/[1-9]/.test(fraction.slice(3))) throw refusal('Digits past the millisecond would be lost', ACCEPTED);
  if (+hour > 23 || +minute > 59 || +second > 59 || +offsetHours > 23 || +offsetMinutes > 59) {
    throw refusal('That time does not exist', ACCEPTED);
  }
  const date = new Date(0);
  date.setUTCFullYear(+year, +month - 1, +day);
  if (date.getUTCMonth() !== +month - 1) throw refusal('That day does not exist', ACCEPTED);

  const shift = (sign === '-' ? -1 : 1) * (+offsetHours * 60 + +offsetMinutes);
  date.setUTCHours(+(hour ?? 0), +minute - shift, +second, +fraction.slice(0, 3).padEnd(3, '0'));
  return validDate(date);
}

/** A moment as SQL spells it in UTC, to the microsecond. A text with no offset is taken to be in UTC. */
export function momentInUtc(value: unknown): string {
  const [, start, micros = '', offset = 'Z'] =
    (typeof value === 'string' && WITH_MICROSECONDS.exec(value.trim())) || [];
  const date = parseDate(start === undefined ? value : start + offset);
  return date.toISOString().replace('T', ' ').replace('Z', micros.padEnd(3, '0'));
}

export function validDate(date: Date): Date {
  if (Number.isNaN(date.getTime())) throw refusal('The date is invalid or out of range', ACCEPTED);
  return date;
}

function whyNotADate(text: string): string {
  if (text === '') return 'The text is empty';
  if (/^\d\d?[-/.]\d\d?[-/.]\d{2,4}/.test(text)) return 'The order of day and month is ambiguous';
  return 'The text is not in ISO 8601 form';
}
