import { mistakes } from '../errors/mistakes.js';
import type { Step } from './plan.js';
import { type Problem, reporter } from './problems.js';

/** Reports the writable fields that would overwrite each other, and stops those that lead into a fetched entity. */
export function resolveConflicts(steps: readonly Step[], problems: Problem[]): Step[] {
  const writers = new Map<string, Step>();
  for (const step of steps.filter(({ writes, path }) => writes && path.hops.length > 0)) {
    const earlier = writers.get(step.path.text);
    if (earlier === undefined) writers.set(step.path.text, step);
    else reporter(problems, step.where)(mistakes.samePath(earlier.where, step.path.text), 'write');
  }

  return steps.map((step) => {
    const names = step.writes ? step.path.hops.map(({ name }) => name) : [];
    const report = reporter(problems, step.where);
    for (let length = 1; length < names.length; length++) {
      const outer = writers.get(names.slice(0, length).join('.'));
      if (outer?.kind === 'reference' || outer?.kind === 'parent') {
        report(mistakes.throughReference(outer.where), 'warning');
        return { ...step, writes: false };
      }
      // The outer field puts the sender's own object there, which the inner one would then change.
      if (outer?.kind === 'value') report(mistakes.samePath(outer.where, outer.path.text), 'write');
    }
    return step;
  });
}
