import { mappingMessages } from '../errors/mapping-messages.js';
import { CHOICES } from '../mapping/option-names.js';
import { isArray } from '../reflection/values.js';
import type { Report } from './problems.js';

const FORBIDDEN_STEPS = new Set(['', '__proto__', 'constructor', 'prototype']);
const CALLBACKS = new Set(['construct', 'constructEntity', 'where', 'whereDto']);

/** Refuses what the compiler would have, for callers without types. */
export function checkOptions(options: object, known: readonly string[], report: Report): void {
  for (const [option, value] of Object.entries(options) as [string, unknown][]) {
    if (value === undefined) continue;
    const choices = CHOICES.get(option);
    if (!known.includes(option)) report(mappingMessages.unknownOption(option, known));
    else if (choices && !choices.includes(value as string))
      report(mappingMessages.badOptionValue(option, choices));
    else if (CALLBACKS.has(option) && typeof value !== 'function')
      report(mappingMessages.needsOption(option, 'a function'));
    else if (['discriminator', 'key', 'entityCollectionMapKey'].includes(option))
      checkSteps(option === 'key' && isArray(value) && value.length > 0 ? value : [value], report);
  }
}

export function checkSteps(steps: readonly unknown[], report: Report): boolean {
  const usable = steps.every((step) => typeof step === 'string' && !FORBIDDEN_STEPS.has(step));
  if (!usable) report(mappingMessages.badPath(steps.join('.')));
  return usable;
}
