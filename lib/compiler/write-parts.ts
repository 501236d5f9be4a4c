import { ABSENT, rethrowUnlessGetterOnly } from '../pipes/journal.js';
import type { Pair } from '../pipes/pair.js';
import type { Route } from '../pipes/route.js';
import { isBare } from '../pipes/routines.js';
import type { Step } from '../plan/plan.js';
import { holdsData } from '../plan/property.js';
import { type Code, js, member } from './code.js';
import type { Unit } from './unit.js';

export interface WriteSite {
  readonly unit: Unit;
  /** Whether this call made the entity. */
  readonly fresh: boolean;
  /** The statement that leaves the write to the pipe. */
  readonly general: Code;
}

export const ENTITY = js`entity`;

export function isInline(step: Step, unit: Unit): boolean {
  return step.path.hops.length === 1 && holdsData(unit.head(step));
}

/** The pair of a route's declared classes, if generated code may call it with no check in between. */
export function inlinePair(route: Route): Pair | undefined {
  const { dto, entity } = route.link;
  if (entity === undefined || (dto.key ?? entity.key) !== undefined) return undefined;
  return isBare(route.expected) ? route.expected : undefined;
}

/** Tests for the two classes that nearly every DTO has. The pipes judge the rest. */
export function isDto(value: Code, { plan }: Pair, unit: Unit): Code {
  return js`${value} != null && (${value}.constructor === Object || ${value}.constructor === ${unit.ref(plan.dtoClass, 'Dto')})`;
}

/** Assigns `value`. */
export function set(owner: Code, name: string, unit: Unit): Code {
  const rethrow = unit.ref(rethrowUnlessGetterOnly, 'rethrow');
  return js`try { ${member(owner, name)} = value; } catch (error) { ${rethrow}(${owner}, ${name}, error); }`;
}

/** Assigns `value`, through the journal unless the owner is fresh. */
export function store(owner: Code, name: string, unit: Unit, fresh: boolean): Code {
  if (fresh) return set(owner, name, unit);
  return js`old = ${member(owner, name)};
    if (old !== value) {
      if (old === undefined && !(${name} in ${owner})) old = ${unit.ref(ABSENT, 'absent')};
      run.undo = { previous: run.undo, target: ${owner}, key: ${name}, old };
      ${set(owner, name, unit)}
    }`;
}
