import { describe } from '../reflection/values.js';
import { refusal } from './refusal.js';

const A_NUMBER = 'a number in digits, with a point before any decimals and no grouping';
const AN_INTEGER = 'a whole number in digits, with no grouping';
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const PAST_SAFE = 'An integer past 2^53 would lose precision';

export function parseNumber(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint') return exactNumber(Number(value));
  const text = textOf(value, DECIMAL, A_NUMBER);
  const number = exactNumber(Number(text));
  if (significantDigits(text) !== significantDigits(String(number))) {
    throw refusal('A number cannot hold that many digits, so precision would be lost', A_NUMBER);
  }
  return number;
}

export function parseBigInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  return BigInt(typeof value === 'number' ? parseInteger(value) : textOf(value, /^[+-]?\d+$/, AN_INTEGER));
}

export function parseInteger(value: unknown): number {
  const number = parseNumber(value);
  if (!Number.isInteger(number)) throw refusal('The decimals would be lost', AN_INTEGER);
  return number;
}

function exactNumber(number: number): number {
  if (!Number.isFinite(number)) throw refusal('The number is not finite', A_NUMBER);
  if (Math.abs(number) > Number.MAX_SAFE_INTEGER) throw refusal(PAST_SAFE, `${A_NUMBER}, below 2^53`);
  return number;
}

function textOf(value: unknown, form: RegExp, accepted: string): string {
  if (typeof value !== 'string') throw refusal(`The value is ${describe(value)}`, accepted);
  const text = value.trim();
  if (form.test(text)) return text;
  if (text === '') throw refusal('The text is empty', accepted);
  throw refusal(
    /\d,\d/.test(text) ? 'A comma is ambiguous in a number' : 'The text is not in that form',
    accepted,
  );
}

function significantDigits(text: string): string {
  const digits = text.split(/e/i)[0].replace(/\D/g, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^0+/, '');
}
