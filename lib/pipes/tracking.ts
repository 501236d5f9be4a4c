import { faults } from '../errors/faults.js';
import type { Link } from '../plan/plan.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, classOf } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';
import type { Routine } from './pair.js';
import { Pending } from './pending.js';
import type { Run } from './run.js';

/** Deeper levels go on after the call stack has unwound, so that only `maxDepth` bounds the depth. */
const LEVELS_PER_STACK = 64;

const UNDER_CONSTRUCTION = Symbol('under construction');

/** Gives one target for each source, which reproduces cycles, and bounds the depth. */
export function tracking(link: Link, writes: boolean, constructs: boolean, routine: Routine): Routine {
  const wanted = writes && !constructs ? link.entity?.declared : undefined;
  const seenBy = (kind: object, run: Run): Map<object, unknown> =>
    getOrCreate(run.shared.seen, kind, () => new Map<object, unknown>());

  return (source, run, target) => {
    let seen = seenBy(link.identity, run);
    // One DTO may stand in two fields that hold unrelated classes.
    if (isUnrelated(seen.get(source), wanted, target)) seen = seenBy(link, run);
    const known = seen.get(source);
    if (known === UNDER_CONSTRUCTION) throw faults.constructorCycle();
    // A matched item is never given up for what another field made of its DTO.
    const displaces = !constructs && known !== target && run.claims?.get(source)?.entity === target;
    if (known !== undefined && !displaces) return known;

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

function isUnrelated(known: unknown, wanted: Class | undefined, target: object | undefined): boolean {
  if (wanted === undefined || !isObject(known) || known instanceof wanted || classOf(known) === Object)
    return false;
  return classOf(known) !== classOf(target as object);
}
