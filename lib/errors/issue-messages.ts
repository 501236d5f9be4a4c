import { describe } from '../reflection/values.js';
import { suggest } from './suggest.js';

const LONGEST_NAME = 64;

/** The wording of what is wrong with a body. It quotes none of the body's values. */
export const issueMessages = {
  expected: (what: string, value: unknown): string => `Expected ${what}, but got ${describe(value)}.`,
  expectedForm: (what: string): string => `Expected ${what}.`,
  required: (): string => 'This is required.',
  requiredBy: (other: string): string => `This is required when ${other} is sent.`,
  notNull: (): string => 'This cannot be null or empty.',
  unknown: (name: string, known: readonly string[]): string =>
    `There is no such property.${name.length > LONGEST_NAME ? '' : suggest(name, known)}`,
  needsSubtype: (discriminator: string): string =>
    `This differs from one subtype to another, so it needs "${discriminator}" beside it.`,
  unstorableText: (): string => 'The text has a NUL character or half of a surrogate pair.',
  comma: (): string => 'The text cannot have a comma, which separates the items of this list.',
  tooLong: (most: number, unit: 'characters' | 'bytes'): string => `Expected at most ${most} ${unit}.`,
  outOfRange: (min: unknown, max: unknown): string =>
    `Expected a value from ${String(min)} to ${String(max)}.`,
  tooManyDigits: (whole: number): string => `Expected at most ${whole} digits before the point.`,
  tooManyDecimals: (scale: number): string => `Expected at most ${scale} digits after the point.`,
  tooSmall: (): string => 'The number is too near to zero to be stored.',
  notOneOf: (members: readonly unknown[]): string => `Expected one of: ${members.join(', ')}.`,
};
