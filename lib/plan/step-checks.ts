import { modelOf } from '../entity-model/entity-model.js';
import { mistakes } from '../errors/mistakes.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, inherits, nameOf } from '../reflection/classes.js';
import { declaredType, revealedProperties, sampleOf } from '../reflection/members.js';
import type { Hop } from './hop.js';
import { ormAt, type Plan, type Step } from './plan.js';
import type { Planner } from './planner.js';
import { type Problem, type Report, reporter } from './problems.js';
import { holdsPlainObjects } from './property.js';

const SCALARS = new Set<unknown>([String, Number, Boolean, BigInt, Date]);

/** Finds what looks wrong in a plan that can run: by emitted types, by the ORM, or by what a class shows. */
export class StepChecks {
  private readonly revealed = new WeakMap<Class, Set<string>>();

  constructor(private readonly planner: Planner) {}

  /** `written` says that the application is known to write through this plan. */
  of(plan: Plan, written: boolean): Problem[] {
    const problems: Problem[] = [];
    const borrows = this.planner.source
      .allMappings(plan.dtoClass)
      .some(({ options }) => options.from !== undefined);
    const sample = borrows ? sampleOf(plan.dtoClass) : undefined;
    for (const step of plan.steps) {
      const report = reporter(problems, step.where);
      if (plan.constructEntity === undefined || step.reads) this.checkPath(step, report);
      if (step.kind === 'value' && step.converter === undefined) this.checkValue(step, report);
      if (step.kind === 'nested' && step.dtoType === Array)
        report(mistakes.listInField('@DtoCollection'), 'error');
      if (step.kind === 'reference' && !step.many && step.dtoType === Array)
        report(mistakes.listInField('many: true'), 'error');
      if (step.writes && sample?.[step.name] !== undefined) report(mistakes.initialValue(), 'warning');
      if (step.writes && 'matchBy' in step) this.checkItems(step, written, report);
      if (step.writes) checkAssociations(step, report);
    }
    return problems;
  }

  /** What the ORM says about loading and saving through the mapping at the top of a call, and all below it. */
  ofRoot({ link, entityClass }: Plan): Problem[] {
    const model = modelOf(this.planner.settings.orm, entityClass);
    return (model?.orm.review(link, model) ?? []).map((text) => ({ text, severity: 'warning' }));
  }

  private checkPath(step: Step, report: Report): void {
    const { hops, owners } = step.path;
    const checks = hops.map((hop, index) => ({ hop, owner: owners[index] }));
    for (const [hop] of step.kind === 'reference' ? step.lookup.key().hops : [])
      checks.push({ hop, owner: (step as Step<'reference'>).lookup.entity?.likely });
    if (step.kind === 'map' && step.itemKey)
      checks.push({ hop: step.itemKey, owner: step.link.entity?.likely });

    for (const { hop, owner } of checks) {
      if (owner === undefined || isKnownToHave(owner, hop)) continue;
      const persistent = this.planner.settings.orm?.propertiesOf(owner);
      const known = [
        ...getOrCreate(this.revealed, owner, () => revealedProperties(owner)),
        ...(persistent?.keys() ?? []),
      ];
      if (known.length === 0 || known.includes(hop.name)) continue;
      // A write-only field may be meant for a listener, which needs no declared property.
      const forListener = !step.reads && step.kind === 'value' && hop === hops.at(-1);
      const severity = persistent ? (forListener ? 'warning' : 'error') : 'doubt';
      return report(mistakes.missingProperty(nameOf(owner), hop.name, known), severity);
    }
  }

  private checkValue({ dtoType, path, reads, writes }: Step, report: Report): void {
    const last = path.hops[path.hops.length - 1].name;
    const orm = ormAt(path, -1);
    const entityType = declaredType(path.owners.at(-1), last);
    if (dtoType && !SCALARS.has(dtoType) && this.planner.source.allMappings(dtoType).length > 0) {
      report(mistakes.leaksEntity(nameOf(dtoType)), 'error');
    } else if (reads && orm?.kind === 'relation') {
      report(mistakes.leaksEntity(), orm.skippedBySave ? 'warning' : 'error');
    } else if (dtoType !== entityType && SCALARS.has(dtoType) && SCALARS.has(entityType)) {
      report(mistakes.conflictingTypes(nameOf(dtoType), nameOf(entityType)), 'error');
    }
    if (writes && last === 'id' && ormAt(path, -2)?.kind === 'relation') {
      report(mistakes.writesRelatedKey(path.text.slice(0, -'.id'.length)), 'warning');
    }
  }

  private checkItems(step: Step<'collection' | 'map'>, written: boolean, report: Report): void {
    const { link, path, matchBy, matcher } = step;
    if (link.dto.declared === undefined) return;
    const items = link.plan(link.expectedClass());
    const replaces = step.kind === 'collection' && matchBy.length === 0 && matcher === undefined;
    if (replaces && items.steps.some(({ name }) => name === 'id')) report(mistakes.noMatching(), 'warning');

    const owner = path.owners.at(-1);
    if ((link.entity ?? items.constructEntity ?? items.family) || owner === undefined) return;
    if (holdsPlainObjects(owner, path.hops[path.hops.length - 1].properties.forClass(owner))) return;
    report(mistakes.noEntityClass(path.text), written ? 'error' : 'doubt');
  }
}

function checkAssociations({ kind, path }: Step, report: Report): void {
  const linksOnly = kind === 'reference' || kind === 'parent';
  const skipped = path.hops.find((_, index) => {
    const what = ormAt(path, index)?.skippedBySave;
    return what === 'link' || (what === 'content' && !(linksOnly && index === path.hops.length - 1));
  });
  if (skipped !== undefined) report(mistakes.notSavedByModel(skipped.name), 'warning');
}

function isKnownToHave(owner: Class, hop: Hop): boolean {
  if (owner === Object || inherits(owner, Map) || inherits(owner, Array) || declaredType(owner, hop.name))
    return true;
  const { storage, orm } = hop.properties.forClass(owner);
  return storage === 'accessor' || (orm !== undefined && !orm.undeclared);
}
