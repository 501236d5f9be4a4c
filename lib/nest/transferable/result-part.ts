import { shallowCopy } from '../../engine/runtime/containers.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { suggest } from '../../errors/suggest.js';
import { mistakeAt } from '../../plan/problems.js';
import { classOf, type Fields, lineage } from '../../reflection/classes.js';
import { isArray, isObject, setOwn } from '../../reflection/values.js';

/** Passing over a misspelt step would send the entities out as they are. */
export function partOf(holder: unknown, step: string, where: string): unknown {
  if (isObject(holder) && step in holder) return holder[step];
  throw mistakeAt(where, nestMessages.noResultPart(step, suggest(step, Object.keys(holder as object))));
}

/** A copy of a page or tuple with one part replaced, also in the field behind its getter. */
export function withPart(holder: object, step: string, old: unknown, part: unknown): object {
  const copy = shallowCopy(holder) as Fields;
  if (!isArray(holder)) {
    for (const key of Object.keys(copy)) if (isObject(old) && copy[key] === old) copy[key] = part;
    keepGetters(holder, copy, step);
  }
  setOwn(copy, step, part);
  return copy;
}

/** A copy has no `#private` fields, so its getters ask the original. */
function keepGetters(holder: object, copy: object, except: string): void {
  for (const type of lineage(classOf(holder))) {
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(type.prototype))) {
      if ('value' in member || name === except || Object.hasOwn(copy, name)) continue;
      Object.defineProperty(copy, name, { get: () => (holder as Fields)[name], configurable: true });
    }
  }
}
