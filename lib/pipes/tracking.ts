import { faults } from '../errors/faults.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Routine } from './pair.js';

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
    const result = routine(source, run, target);
    if (constructs) seen.set(source, result);
    run.depth--;
    return result;
  };
}
