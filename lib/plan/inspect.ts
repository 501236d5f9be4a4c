import type { Bean } from '../adapters/bean.js';
import { MappingError } from '../errors/geda.error.js';
import type { Link, Plan, Step } from './plan.js';
import type { Planner } from './planner.js';
import type { Problem } from './problems.js';
import { StepChecks } from './step-checks.js';

/** Walks every plan that some links can reach, and gathers all that looks wrong. */
export class Inspection {
  readonly problems: Problem[] = [];
  readonly plans = new Set<Plan>();
  private readonly roots = new Set<Plan>();
  private readonly written = new Set<Plan>();
  private readonly checks: StepChecks;

  constructor(planner: Planner) {
    this.checks = new StepChecks(planner);
  }

  /** `written` says that the application is known to write through this link. */
  add(root: Link, written = false): void {
    const queue: { link: Link; written: boolean }[] = [{ link: root, written }];
    for (const { link, written } of queue) {
      if (!this.knows(link.dto) || !this.knows(link.entity)) continue;
      const plan = link.plan(link.expectedClass());
      if (link === root) this.roots.add(plan);
      if (this.plans.has(plan) && (!written || this.written.has(plan))) continue;
      this.plans.add(plan);
      if (written) this.written.add(plan);
      this.check(plan, written);
      for (const member of plan.family?.members ?? []) queue.push({ link: member.link, written });
      for (const step of plan.steps) {
        if (!('link' in step)) continue;
        queue.push({ link: step.link, written: written && step.writes && step.kind !== 'parent' });
      }
    }
  }

  /** The ORM's warnings. It follows whole mappings, so ask only once nothing is known to be broken. */
  ormWarnings(): Problem[] {
    return [...this.roots].flatMap((plan) => this.checks.ofRoot(plan));
  }

  private knows(bean: Bean | undefined): boolean {
    try {
      bean?.require();
      return true;
    } catch (error) {
      if (!(error instanceof MappingError)) throw error;
      this.problems.push({ text: error.message, severity: 'fatal' });
      return false;
    }
  }

  private check(plan: Plan, written: boolean): void {
    this.problems.push(
      ...plan.problems.filter((problem) => !problem.needsEntity || plan.entityClass !== Object),
    );
    this.problems.push(...this.checks.of(plan, written));
    for (const bean of plan.steps.flatMap(beansOf)) this.knows(bean);
  }
}

function beansOf(step: Step): (Bean | undefined)[] {
  return [
    ...(step.writes ? step.path.hops.map(({ bean }) => bean) : []),
    ...('lookup' in step ? [step.lookup.entity] : []),
    ...('dtoContainer' in step ? [step.dtoContainer, step.entityContainer] : []),
  ];
}
