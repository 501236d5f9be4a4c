import { failures } from '../../errors/transfer-messages.js';
import type { MappingRef } from '../../plan/plan.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, classOf } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { Pending } from '../runtime/pending.js';
import type { ClassMapper, Routine } from './class-mapper.js';
import { sentValue } from './sent-value.js';

/** Deeper levels go on after the call stack has unwound, so that only `maxDepth` bounds the depth. */
const LEVELS_PER_STACK = 64;

const UNDER_CONSTRUCTION = Symbol('under construction');

/** Gives one target for each source, which reproduces cycles, and bounds the depth. */
export function tracking(ref: MappingRef, writes: boolean, constructs: boolean, routine: Routine): Routine {
  const wanted = writes && !constructs ? ref.entity?.declared : undefined;
  return (source, call, target, fresh) => {
    if (call.options?.recursionLimit !== undefined) return routine(source, call, target, fresh);
    let seen = seenBy(ref.identity, call);
    // One DTO may stand in two fields that hold unrelated classes.
    if (isUnrelated(seen.get(source), wanted, target)) seen = seenBy(ref, call);
    const known = seen.get(source);
    if (known === UNDER_CONSTRUCTION) throw failures.constructorCycle();
    // A matched item is never given up for what another field made of its DTO.
    const displaces = !constructs && known !== target && call.reservations?.get(source)?.entity === target;
    if (known !== undefined && !displaces) return known;

    const { maxDepth } = call.environment.limits;
    if (++call.depth > maxDepth) throw failures.tooDeep(maxDepth);
    seen.set(source, constructs ? UNDER_CONSTRUCTION : target);
    const result =
      call.depth % LEVELS_PER_STACK === 0
        ? Pending.later(call, () => routine(source, call, target, fresh))
        : routine(source, call, target, fresh);
    if (constructs) seen.set(source, result);
    call.depth--;
    return call.depth === 0 && !call.async && result instanceof Pending ? result.force() : result;
  };
}

/** The target that each source has been given, for one kind of target. */
export function seenBy(kind: object, { shared }: Call): Map<object, unknown> {
  return getOrCreate(shared.seen, kind, () => new Map<object, unknown>());
}

/** Lets the collections of an entity reserve their items before an earlier field can lead to one. */
export function reservingFirst({ writers }: ClassMapper, routine: Routine): Routine {
  const first = writers.findIndex(({ field }) => 'ref' in field);
  const later = first < 0 ? [] : writers.slice(first + 1).filter((pipe) => pipe.reserve !== undefined);
  if (later.length === 0) return routine;
  return (dto, call, entity, fresh) => {
    for (const pipe of later) {
      const { path } = call;
      try {
        const value = sentValue(pipe.field, dto, call);
        if (value != null && entity !== undefined) pipe.reserve?.(value, entity, call);
      } catch {
        // The write meets the same fault when it comes to this field.
        call.path = path;
      }
    }
    return routine(dto, call, entity, fresh);
  };
}

function isUnrelated(known: unknown, wanted: Class | undefined, target: object | undefined): boolean {
  if (wanted === undefined || !isObject(known) || known instanceof wanted || classOf(known) === Object)
    return false;
  return classOf(known) !== classOf(target as object);
}
