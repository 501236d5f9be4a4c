import { faults } from '../errors/faults.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Routine } from './pair.js';
import { Pending } from './pending.js';

/** Deeper levels go on after the call stack has unwound, so that only `maxDepth` bounds the depth. */
const LEVELS_PER_STACK = 64;

const UNDER_CONSTRUCTION = Symbol('under construction');

/** Gives one target for each source, which reproduces cycles, and bounds the depth. */
export function tracking(identity: object, constructs: boolean, routine: Routine): Routine {
  return (source, run, target) => {
    const seen = getOrCreate(run.shared.seen, identity, () => new Map<object, unknown>());
    const known = seen.get(source);
    if (known === UNDER_CONSTRUCTION) throw faults.constructorCycle();
    if (known !== undefined) return known;

    const { maxDepth } = run.environment.limits;
    if (++run.depth > maxDepth) throw faults.tooDeep(maxDepth);
    seen.set(source, constructs ? UNDER_CONSTRUCTION : target);
    const result =
      run.depth % LEVELS_PER_STACK === 0
        ? Pending.later(run, () => routine(source, run, target))
        : routine(source, run, target);
    if (constructs) seen.set(source, result);
    run.depth--;
    return run.depth === 0 && !run.async && result instanceof Pending ? result.force() : result;
  };
}
