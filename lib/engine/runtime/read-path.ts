import { failures } from '../../errors/transfer-messages.js';
import type { PathStep } from '../../plan/path-step.js';
import { classOf, type Fields, nameOf } from '../../reflection/classes.js';
import { isObject, isThenable } from '../../reflection/values.js';
import type { Call } from './call.js';
import { Pending } from './pending.js';

/** Follows a path from one of its steps on. Null and undefined end it, and a promise on the way is awaited. */
export function readPath(steps: readonly PathStep[], from: number, start: unknown, call: Call): unknown {
  let value = start;
  for (let index = from; index < steps.length && value != null; index++) {
    if (index > 0 && isThenable(value)) {
      return call.wait(value).chain((loaded) => readPath(steps, index, loaded, call));
    }
    if (!isObject(value)) {
      value = (value as Fields)[steps[index].name];
      continue;
    }
    const known = peek(steps, index, value);
    if (known !== undefined) return known;
    value = steps[index].read(value);
  }
  return value;
}

/** At the last step but one, the ORM may know the end of the path without loading the relation. */
export function peek(steps: readonly PathStep[], index: number, owner: unknown): unknown {
  if (index !== steps.length - 2 || !isObject(owner)) return undefined;
  return steps[index].on(owner).orm?.peek?.(owner, steps[index + 1].name);
}

/** Like `readPath`, for a relation: a promise at the end is awaited too. */
export function readRelation(steps: readonly PathStep[], from: number, start: unknown, call: Call): unknown {
  const value = readPath(steps, from, start, call);
  return value instanceof Pending ? value.chain((found) => call.resolve(found)) : call.resolve(value);
}

/** Refuses a path that gives undefined because one of its steps was not loaded. */
export function requireLoaded(steps: readonly PathStep[], start: object): void {
  let owner: unknown = start;
  for (const step of steps) {
    if (!isObject(owner)) return;
    const property = step.on(owner);
    if (property.orm?.isLoaded?.(owner) === false)
      throw failures.notLoaded(nameOf(classOf(owner)), step.name);
    owner = property.get(owner);
  }
}
