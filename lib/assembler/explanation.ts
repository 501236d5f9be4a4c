import { sourceOf } from '../compiler/compile.js';
import type { Route } from '../pipes/route.js';
import { explainPlan } from '../plan/explain.js';
import { Inspection } from '../plan/inspect.js';
import { throwIfBlocked } from '../plan/problems.js';
import type { Workshop } from './workshop.js';

/** A table for the route's mapping and for each one below it, with the generated code if asked. */
export function explain(workshop: Workshop, route: Route, withCode: boolean): string {
  throwIfBlocked(route.expected.plan.problems, false);
  const inspection = new Inspection(workshop.planner);
  inspection.add(route.link);
  const sections = [...inspection.plans].map((plan) => {
    if (!withCode) return explainPlan(plan);
    const pair = (plan.link === route.link ? route : workshop.routeFor(plan.link)).expected;
    const read = plan.construct ? undefined : sourceOf(pair, 'read');
    const write = plan.constructEntity ? undefined : sourceOf(pair, 'update');
    return [explainPlan(plan), read, write].filter(Boolean).join('\n\n');
  });
  return [...new Set(sections)].join('\n\n');
}
