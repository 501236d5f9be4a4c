import type { Bean } from '../adapters/bean.js';
import { MappingError } from '../errors/geda.error.js';
import { FieldChecks } from './field-checks.js';
import type { FieldPlan, MappingRef, Plan } from './plan.js';
import type { Planner } from './planner.js';
import type { Problem } from './problems.js';

/** Walks every plan that some mappings can reach, and gathers all that looks wrong. */
export class Inspection {
  readonly problems: Problem[] = [];
  readonly plans = new Set<Plan>();
  private readonly roots = new Set<Plan>();
  private readonly written = new Set<Plan>();
  private readonly checks: FieldChecks;

  constructor(planner: Planner) {
    this.checks = new FieldChecks(planner);
  }

  /** `written` says that the application is known to write through this mapping. */
  add(root: MappingRef, written = false): void {
    const queue: { ref: MappingRef; written: boolean }[] = [{ ref: root, written }];
    for (const { ref, written } of queue) {
      if (!this.knows(ref.dto) || !this.knows(ref.entity)) continue;
      const plan = ref.plan(ref.expectedClass());
      if (ref === root) this.roots.add(plan);
      if (this.plans.has(plan) && (!written || this.written.has(plan))) continue;
      this.plans.add(plan);
      if (written) this.written.add(plan);
      this.check(plan, written);
      for (const member of plan.subtypes?.members ?? []) queue.push({ ref: member.ref, written });
      for (const field of plan.fields) {
        // A write needs no bean for a nested DTO.
        if (!('ref' in field) || (field.forDtoClass && !field.reads)) continue;
        queue.push({ ref: field.ref, written: written && field.writes && field.kind !== 'parent' });
      }
    }
  }

  /** The ORM's warnings. It follows whole mappings, so ask only once nothing is known to be broken. */
  ormWarnings(isSavedByOrm: (root: Plan) => boolean): Problem[] {
    return [...this.roots].flatMap((plan) => this.checks.ofRoot(plan, isSavedByOrm(plan)));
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
    for (const bean of plan.fields.flatMap(beansOf)) this.knows(bean);
  }
}

function beansOf(field: FieldPlan): (Bean | undefined)[] {
  return [
    ...(field.writes ? field.path.steps.map(({ bean }) => bean) : []),
    ...('lookup' in field ? [field.lookup.entity] : []),
    ...('dtoContainer' in field ? [field.dtoContainer, field.entityContainer] : []),
  ];
}
