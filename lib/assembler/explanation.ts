import { sourceOf } from '../engine/compiler/compile.js';
import type { Mapper } from '../engine/interpreter/mapper.js';
import { explainPlan } from '../plan/explain.js';
import { Inspection } from '../plan/inspect.js';
import { throwIfBlocked } from '../plan/problems.js';
import type { MapperCache } from './mapper-cache.js';

/** A table for a mapping and for each one below it, with the generated code if asked. */
export function explain(cache: MapperCache, mapper: Mapper, withCode: boolean): string {
  throwIfBlocked(mapper.expected.plan.problems, false);
  const inspection = new Inspection(cache.planner);
  inspection.add(mapper.ref);
  const sections = [...inspection.plans].map((plan) => {
    if (!withCode) return explainPlan(plan, cache.replaces);
    const classMapper = (plan.ref === mapper.ref ? mapper : cache.mapperFor(plan.ref)).expected;
    const read = plan.construct ? undefined : sourceOf(classMapper, 'read');
    const write = plan.constructEntity ? undefined : sourceOf(classMapper, 'write');
    return [explainPlan(plan, cache.replaces), read, write].filter(Boolean).join('\n\n');
  });
  return [...new Set(sections)].join('\n\n');
}
