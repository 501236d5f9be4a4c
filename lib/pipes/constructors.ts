import type { Plan, Step } from '../plan/plan.js';
import type { Fields } from '../reflection/classes.js';
import { sameValue } from '../reflection/equality.js';
import { isArray, isMap, isObject, isPlainObject, isSet } from '../reflection/values.js';
import { shallowCopy } from './containers.js';
import type { Routine } from './pair.js';
import { after } from './pending.js';

/** Reads into a plain object, and hands that to the constructor. */
export function constructingDto(construct: NonNullable<Plan['construct']>, fill: Routine): Routine {
  return (entity, run) => after(fill(entity, run, {}), (fields) => run.resolve(construct(fields as Fields)));
}

/** Writes into a draft that starts with the old entity's values, so that a PATCH loses none. */
export function constructingEntity(
  { steps }: Plan,
  construct: NonNullable<Plan['constructEntity']>,
  write: Routine,
): Routine {
  const heads = steps.flatMap(({ path }) => path.hops.slice(0, 1));
  const headsOf = (chosen: (step: Step) => boolean): Set<string> =>
    new Set(steps.filter((step) => step.writes && chosen(step)).map(({ path }) => path.hops[0].name));
  const walkedThrough = headsOf(({ path }) => path.hops.length > 1);
  const editedInPlace = headsOf(
    ({ kind, path }) => path.hops.length > 1 || !['value', 'virtual', 'parent'].includes(kind),
  );

  return (dto, run, old) => {
    const before: Fields = {};
    const draft: Fields = {};
    for (const hop of heads) {
      const value = old && hop.read(old);
      if (value === undefined) continue;
      before[hop.name] = value;
      const frozenStep = walkedThrough.has(hop.name) && isObject(value) && Object.isFrozen(value);
      draft[hop.name] =
        frozenStep || (editedInPlace.has(hop.name) && isData(value)) ? shallowCopy(value) : value;
    }
    return after(write(dto, run, draft), () => {
      if (old !== undefined && sameValue(draft, before)) return old;
      return after(run.resolve(construct(draft, old)), (entity) => {
        if (old !== undefined) run.log?.rebuilt.add(entity);
        return entity;
      });
    });
  };
}

function isData(value: unknown): value is object {
  return isArray(value) || isSet(value) || isMap(value) || isPlainObject(value);
}
