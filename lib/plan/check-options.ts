import { mappingMessages } from '../errors/mapping-messages.js';
import { CHOICES } from '../mapping/option-names.js';
import type { Fields } from '../reflection/classes.js';
import { isArray, isPlainObject } from '../reflection/values.js';
import { isNaming } from './naming.js';
import type { Report } from './problems.js';

const FORBIDDEN_STEPS = new Set(['', '__proto__', 'constructor', 'prototype']);

const isFunction = (value: unknown): boolean => typeof value === 'function';
const isNames = (value: unknown): boolean =>
  isArray(value) && value.every((name) => typeof name === 'string');
const isGroups = (value: unknown): boolean =>
  isNames(value) ||
  (isPlainObject(value) &&
    Object.entries(value).every(
      ([side, names]) => ['read', 'write'].includes(side) && isNames(names === undefined ? [] : names),
    ));

const isStandardSchema = (value: unknown): boolean =>
  isFunction((value as { '~standard'?: Fields } | null)?.['~standard']?.validate);

/** A test for an option's value, and what passes it. */
const SHAPES = new Map<string, readonly [(value: unknown) => boolean, string]>([
  ...['construct', 'constructEntity', 'where', 'whereDto', 'match', 'afterRead', 'afterWrite'].map(
    (option) => [option, [isFunction, 'a function']] as const,
  ),
  ['groups', [isGroups, 'an array of names, or { read, write } with such arrays']],
  ['schema', [isStandardSchema, 'a Standard Schema, such as z.string()']],
  ['naming', [isNaming, "'snake_case' or a function"]],
  [
    'maxItems',
    [(value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number that is not negative'],
  ],
]);

/** Refuses what the compiler would have, for callers without types. */
export function checkOptions(options: object, known: readonly string[], report: Report): void {
  for (const [option, value] of Object.entries(options) as [string, unknown][]) {
    if (value === undefined) continue;
    const [choices, shape] = [CHOICES.get(option), SHAPES.get(option)];
    if (!known.includes(option)) report(mappingMessages.unknownOption(option, known));
    else if (choices && !choices.includes(value)) report(mappingMessages.badOptionValue(option, choices));
    else if (shape && !shape[0](value)) report(mappingMessages.needsOption(option, shape[1]));
    else if (['discriminator', 'key', 'entityCollectionMapKey', 'inverse'].includes(option))
      checkSteps(option === 'key' && isArray(value) && value.length > 0 ? value : [value], report);
  }
}

export function checkSteps(steps: readonly unknown[], report: Report): boolean {
  const usable = steps.every((step) => typeof step === 'string' && !FORBIDDEN_STEPS.has(step));
  if (!usable) report(mappingMessages.badPath(steps.join('.')));
  return usable;
}
