import type { Plan, FieldPlan } from '../../plan/plan.js';
import type { Fields } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { isArray, isMap, isObject, isPlainObject, isSet } from '../../reflection/values.js';
import { shallowCopy } from '../runtime/containers.js';
import { after } from '../runtime/pending.js';
import type { Routine } from './class-mapper.js';

/** Reads into a plain object, and hands that to the constructor. */
export function constructingDto(construct: NonNullable<Plan['construct']>, fill: Routine): Routine {
  return (entity, call) =>
    after(fill(entity, call, {}), (fields) => call.resolve(construct(fields as Fields)));
}

/** Writes into a draft that starts with the old entity's values, so that a PATCH loses none. */
export function constructingEntity(
  { fields }: Plan,
  construct: NonNullable<Plan['constructEntity']>,
  write: Routine,
): Routine {
  const heads = fields.flatMap(({ path }) => path.steps.slice(0, 1));
  const headsOf = (chosen: (field: FieldPlan) => boolean): Set<string> =>
    new Set(fields.filter((field) => field.writes && chosen(field)).map(({ path }) => path.steps[0].name));
  const walkedThrough = headsOf(({ path }) => path.steps.length > 1);
  const editedInPlace = headsOf(
    ({ kind, path }) => path.steps.length > 1 || !['value', 'virtual', 'parent'].includes(kind),
  );

  return (dto, call, old) => {
    const before: Fields = {};
    const draft: Fields = {};
    for (const step of heads) {
      const value = old && step.read(old);
      if (value === undefined) continue;
      before[step.name] = value;
      const frozenStep = walkedThrough.has(step.name) && isObject(value) && Object.isFrozen(value);
      draft[step.name] =
        frozenStep || (editedInPlace.has(step.name) && isData(value)) ? shallowCopy(value) : value;
    }
    return after(write(dto, call, draft, old === undefined), () => {
      if (old !== undefined && sameValue(draft, before)) return old;
      return after(call.resolve(construct(draft, old)), (entity) => {
        if (old !== undefined && call.log) (call.log.rebuilt ??= new Set()).add(entity);
        return entity;
      });
    });
  };
}

function isData(value: unknown): value is object {
  return isArray(value) || isSet(value) || isMap(value) || isPlainObject(value);
}
