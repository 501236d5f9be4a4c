import type { Bean } from '../adapters/bean.js';
import { MappingError } from '../errors/geda.error.js';
import { mistakes } from '../errors/mistakes.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, inherits, nameOf } from '../reflection/classes.js';
import { declaredType, revealedProperties, sampleOf } from '../reflection/members.js';
import type { Link, Plan, Step } from './plan.js';
import type { Planner } from './planner.js';
import { holdsPlainObjects } from './property.js';
import { type Problem, type Report, reporter } from './problems.js';

const SCALARS = new Set<unknown>([String, Number, Boolean, BigInt, Date]);

/** Walks every plan that some links can reach, and gathers all that looks wrong. */
export class Inspection {
  readonly problems: Problem[] = [];
  readonly plans = new Set<Plan>();
  private readonly written = new Set<Plan>();
  private readonly revealed = new Map<Class, Set<string>>();

  constructor(readonly planner: Planner) {}

  /** `written` says that the application is known to write through this link. */
  add(root: Link, written = false): void {
    const queue: { link: Link; written: boolean }[] = [{ link: root, written }];
    for (const { link, written } of queue) {
      if (!this.knows(link.dto) || !this.knows(link.entity)) continue;
      const plan = link.plan(link.expectedClass());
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
    const borrows = this.planner.source
      .allMappings(plan.dtoClass)
      .some(({ options }) => options.from !== undefined);
    const sample = borrows ? sampleOf(plan.dtoClass) : undefined;
    for (const step of plan.steps) {
      const report = reporter(this.problems, step.where);
      for (const bean of beansOf(step)) this.knows(bean);
      if (plan.constructEntity === undefined || step.reads) this.checkPath(step, report);
      if (step.kind === 'value' && step.converter === undefined) this.checkTypes(plan, step, report);
      if (step.writes && sample?.[step.name] !== undefined) report(mistakes.initialValue(), 'warning');
      if (step.writes && 'matchBy' in step && this.cannotCreate(step)) {
        report(mistakes.noEntityClass(step.path.text), written ? 'error' : 'doubt');
      }
    }
  }

  private checkPath(step: Step, report: Report): void {
    const { hops, owners } = step.path;
    const checks = hops.map((hop, index) => ({ hop, owner: owners[index] }));
    if (step.kind === 'reference') checks.push({ hop: step.key, owner: step.lookup.entity?.likely });
    if (step.kind === 'map' && step.itemKey)
      checks.push({ hop: step.itemKey, owner: step.link.entity?.likely });

    for (const { hop, owner } of checks) {
      if (owner === undefined || owner === Object || inherits(owner, Map) || inherits(owner, Array)) continue;
      const shown = getOrCreate(this.revealed, owner, () => revealedProperties(owner));
      const persistent = this.planner.settings.orm?.propertiesOf(owner);
      const known = [...shown, ...(persistent?.keys() ?? [])];
      const found = known.includes(hop.name) || hop.properties.forClass(owner).storage === 'accessor';
      if (known.length === 0 || found || declaredType(owner, hop.name)) continue;
      return report(mistakes.missingProperty(nameOf(owner), hop.name, known), persistent ? 'error' : 'doubt');
    }
  }

  private checkTypes(plan: Plan, { name, path, reads }: Step, report: Report): void {
    const owner = path.owners.at(-1);
    const last = path.hops[path.hops.length - 1].name;
    const dtoType = declaredType(plan.dtoClass, name);
    const entityType = declaredType(owner, last);
    if (dtoType && !SCALARS.has(dtoType) && this.planner.source.allMappings(dtoType).length > 0) {
      report(mistakes.leaksEntity(nameOf(dtoType)), 'error');
    } else if (
      reads &&
      owner &&
      this.planner.settings.orm?.propertiesOf(owner)?.get(last)?.kind === 'relation'
    ) {
      report(mistakes.leaksEntity(), 'error');
    } else if (dtoType !== entityType && SCALARS.has(dtoType) && SCALARS.has(entityType)) {
      report(mistakes.conflictingTypes(nameOf(dtoType), nameOf(entityType)), 'error');
    }
  }

  private cannotCreate({ link, path }: Step<'collection' | 'map'>): boolean {
    const owner = path.owners.at(-1);
    if (link.entity !== undefined || link.dto.declared === undefined || owner === undefined) return false;
    const items = link.plan(link.expectedClass());
    return (
      !items.constructEntity &&
      !items.family &&
      !holdsPlainObjects(owner, path.hops[path.hops.length - 1].properties.forClass(owner))
    );
  }
}

function beansOf(step: Step): (Bean | undefined)[] {
  return [
    ...(step.writes ? step.path.hops.map(({ bean }) => bean) : []),
    ...('lookup' in step ? [step.lookup.entity] : []),
    ...('dtoContainer' in step ? [step.dtoContainer, step.entityContainer] : []),
  ];
}
