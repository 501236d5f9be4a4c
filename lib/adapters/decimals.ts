import { describe, isObject } from '../reflection/values.js';
import { refusal } from './refusal.js';

// Decimals as objects, such as those of Prisma and decimal.js, and as text.

/** A class whose instances hold a decimal number exactly. */
export type DecimalClass = new (digits: string) => { toFixed(): string };

const EXPONENT = /^([+-]?)(\d+)(?:\.(\d+))?e([+-]?\d{1,3})$/i;

export function isDecimalClass(type: unknown): type is DecimalClass {
  return typeof type === 'function' && isDecimal(type.prototype) && 'toNumber' in type.prototype;
}

function isDecimal(value: unknown): value is InstanceType<DecimalClass> {
  return isObject(value) && typeof value.toFixed === 'function';
}

/** The digits of a decimal object or a BigInt. Any other value is given as it is. */
export function digitsOf(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return isDecimal(value) ? value.toFixed() : value;
}

/** JSON has a very large or small decimal with an exponent. This moves the point instead, and so keeps every digit. */
export function withoutExponent(text: string): string {
  const [, sign, whole, fraction = '', exponent] = EXPONENT.exec(text) ?? [];
  if (whole === undefined) return text;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(1 - point, 0)) + (whole + fraction).padEnd(point, '0');
  const at = Math.max(point, 1);
  return sign + digits.slice(0, at) + (at < digits.length ? `.${digits.slice(at)}` : '');
}

/** A number of any type as plain digits. */
export function decimalTextOf(value: unknown): string {
  const digits = digitsOf(value);
  const text = isObject(digits) ? '' : withoutExponent(String(digits).trim());
  if (/^[+-]?\d+(\.\d+)?$/.test(text)) return text;
  throw refusal(`The value is ${describe(value)}`, 'a number in digits');
}
