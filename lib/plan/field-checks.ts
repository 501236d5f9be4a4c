import { isBytesClass } from '../adapters/bytes.js';
import { keyColumnAt, modelOf } from '../entity-model/entity-model.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, inherits, nameOf } from '../reflection/classes.js';
import { declaredType, revealedProperties, sampleOf } from '../reflection/members.js';
import { isObject } from '../reflection/values.js';
import { DEFAULT_RETRIEVER } from './build-field.js';
import type { PathStep } from './path-step.js';
import { columnAtEnd, type FieldPlan, ormAt, type Plan, valueTypeAt } from './plan.js';
import type { Planner } from './planner.js';
import { type Problem, type Report, reporter } from './problems.js';
import { holdsPlainObjects } from './property.js';

const SCALARS = new Set<unknown>([String, Number, Boolean, BigInt, Date]);

/** Finds what looks wrong in a plan that can run: by emitted types, by the ORM, or by what a class shows. */
export class FieldChecks {
  private readonly revealed = new WeakMap<Class, Set<string>>();

  constructor(private readonly planner: Planner) {}

  /** `written` says that the application is known to write through this plan. */
  of(plan: Plan, written: boolean): Problem[] {
    const problems: Problem[] = [];
    const borrows = this.planner.source
      .allMappings(plan.dtoClass)
      .some(({ options }) => options.from !== undefined);
    const sample = plan.construct ? undefined : sampleOf(plan.dtoClass);
    for (const field of plan.fields) {
      const report = reporter(problems, field.where);
      if (plan.constructEntity === undefined || field.reads) this.checkPath(field, report);
      if (field.kind === 'value' && field.converter === undefined) this.checkValue(field, report);
      if ('conversion' in field) checkTypes(field, report);
      if (field.reads && showsBigInt(field)) report(mappingMessages.bigIntInJson(), 'warning');
      if (field.kind === 'nested' && field.dtoType === Array)
        report(mappingMessages.listInField('@DtoCollection'), 'error');
      if (field.kind === 'reference' && !field.many && field.dtoType === Array)
        report(mappingMessages.listInField('many: true'), 'error');
      if (field.kind === 'reference' && field.writes) checkReference(field, report);
      // A plain initial value is often there only to show the field at run time, in a DTO that is never written.
      const initial = field.writes ? sample?.[field.name] : undefined;
      if (isObject(initial) || (initial !== undefined && (written || borrows)))
        report(mappingMessages.initialValue(), 'warning');
      if (field.writes && 'matchBy' in field) this.checkItems(field, written, report);
      if (field.writes) checkAssociations(field, report);
    }
    return problems;
  }

  /** What the ORM says about loading and saving through the mapping at the top of a call, and all below it. */
  ofRoot({ ref, entityClass }: Plan, isSavedByOrm = true): Problem[] {
    const model = modelOf(this.planner.settings.orm, entityClass);
    return (model?.orm.review(ref, model, isSavedByOrm) ?? []).map((text) => ({ text, severity: 'warning' }));
  }

  private checkPath(field: FieldPlan, report: Report): void {
    const { steps, owners } = field.path;
    const checks = steps.map((step, index) => ({ step, owner: owners[index] }));
    for (const [step] of field.kind === 'reference' ? field.lookup.key().steps : [])
      checks.push({ step, owner: (field as FieldPlan<'reference'>).lookup.entity?.likely });
    if (field.kind === 'map' && field.itemKey)
      checks.push({ step: field.itemKey, owner: field.ref.entity?.likely });
    if ('inverse' in field && field.inverse)
      checks.push({ step: field.inverse, owner: field.ref.entity?.likely });

    for (const { step, owner } of checks) {
      if (owner === undefined || isKnownToHave(owner, step)) continue;
      const persistent = this.planner.settings.orm?.propertiesOf(owner);
      const known = [
        ...getOrCreate(this.revealed, owner, () => revealedProperties(owner)),
        ...(persistent?.keys() ?? []),
      ];
      if (known.length === 0 || known.includes(step.name)) continue;
      // A write-only field may be meant for a listener, which needs no declared property.
      const forListener = !field.reads && field.kind === 'value' && step === steps.at(-1);
      const severity = persistent ? (forListener ? 'warning' : 'error') : 'doubt';
      const mayBeRelation = steps.includes(step) && (field.kind !== 'value' || step !== steps.at(-1));
      const cause = mayBeRelation
        ? modelOf(this.planner.settings.orm, owner)?.whyAbsent?.(step.name)
        : undefined;
      return report(mappingMessages.missingProperty(nameOf(owner), step.name, known, cause), severity);
    }
  }

  private checkValue({ dtoType, path, reads, writes }: FieldPlan, report: Report): void {
    const last = path.steps[path.steps.length - 1].name;
    const orm = ormAt(path, -1);
    const emitted = declaredType(path.owners.at(-1), last);
    const entityType = emitted ?? valueTypeAt(path);
    if (dtoType && !SCALARS.has(dtoType) && this.planner.source.allMappings(dtoType).length > 0) {
      report(mappingMessages.leaksEntity(nameOf(dtoType)), 'error');
    } else if (reads && orm?.kind === 'relation') {
      report(mappingMessages.leaksEntity(), orm.skippedBySave ? 'warning' : 'error');
    } else if (dtoType !== entityType && SCALARS.has(dtoType) && SCALARS.has(entityType)) {
      report(
        mappingMessages.conflictingTypes(nameOf(dtoType), nameOf(entityType)),
        emitted ? 'error' : 'warning',
      );
    }
    if (writes && last === 'id' && ormAt(path, -2)?.kind === 'relation') {
      report(mappingMessages.writesRelatedKey(path.text.slice(0, -'.id'.length)), 'warning');
    }
  }

  private checkItems(field: FieldPlan<'collection' | 'map'>, written: boolean, report: Report): void {
    const { ref, path, matchBy, matcher } = field;
    if (ref.dto.declared === undefined) return;
    const items = ref.plan(ref.expectedClass());
    const replaces = field.kind === 'collection' && matchBy.length === 0 && matcher === undefined;
    if (replaces && items.fields.some(({ name }) => name === 'id'))
      report(mappingMessages.noMatching(), 'warning');

    const owner = path.owners.at(-1);
    if ((ref.entity ?? items.constructEntity ?? items.subtypes) || owner === undefined) return;
    if (holdsPlainObjects(owner, path.steps[path.steps.length - 1].properties.forClass(owner))) return;
    report(mappingMessages.noEntityClass(path.text), written ? 'error' : 'doubt');
  }
}

/** A field that is typed as a union or a list has no emitted type to go by, so the entity's has to tell. */
function checkTypes(field: FieldPlan<'value' | 'reference' | 'projection'>, report: Report): void {
  const { conversion, dtoType, path } = field;
  if (conversion === undefined || conversion.dtoType === conversion.entityType) return;
  const [first, second] = [conversion.dtoType, conversion.entityType];
  const isTyped = dtoType !== undefined && dtoType !== Object && dtoType !== Array;
  const held =
    field.kind === 'reference'
      ? undefined
      : (columnAtEnd(path)?.valueType ??
        declaredType(path.owners.at(-1), path.steps[path.steps.length - 1].name));
  const isAlike = (one: unknown, other: unknown): boolean =>
    one === other || (isBytesClass(one) && isBytesClass(other));
  if (isTyped ? isAlike(dtoType, second) : isAlike(held, first) && !isGivenAsText(field))
    report(mappingMessages.swappedTypes(nameOf(first), nameOf(second)), 'warning');
}

/** An entity may declare a number or a Date where its driver gives text. */
function isGivenAsText({ path, conversion }: FieldPlan<'value' | 'reference' | 'projection'>): boolean {
  const column = columnAtEnd(path);
  return (
    conversion?.entityType === String &&
    (column?.type === 'decimal' || column?.type === 'day' || column?.isWide === true)
  );
}

/** An application may have taught JSON what to do with one. */
function showsBigInt(field: FieldPlan): boolean {
  if (!('converter' in field) || field.converter !== undefined || 'toJSON' in BigInt.prototype) return false;
  if (field.kind !== 'reference') return columnAtEnd(field.path)?.valueType === BigInt;
  const { model, paths } = field.lookup.key();
  return model !== undefined && paths.some((path) => keyColumnAt(model, path)?.valueType === BigInt);
}

/** A retriever of the application's own may know what to put into a column. */
function checkReference({ path, lookup }: FieldPlan<'reference'>, report: Report): void {
  const column = columnAtEnd(path);
  if (column === undefined || column.keyOf || column.transient || lookup.retriever.ref !== DEFAULT_RETRIEVER)
    return;
  if (lookup.entity !== undefined && !column.holder.orm.hasPlainRows) return;
  const relation = column.holder.properties.get(column.foreignKeyOf as string);
  const named = relation?.kind === 'relation' && !relation.implied ? relation.name : undefined;
  report(mappingMessages.referenceToColumn(column.name, named), 'warning');
}

function checkAssociations({ kind, path }: FieldPlan, report: Report): void {
  const linksOnly = kind === 'reference' || kind === 'parent';
  const skipped = path.steps.find((_, index) => {
    const what = ormAt(path, index)?.skippedBySave;
    return what === 'link' || (what === 'content' && !(linksOnly && index === path.steps.length - 1));
  });
  if (skipped !== undefined) report(mappingMessages.notSavedByModel(skipped.name), 'warning');
}

function isKnownToHave(owner: Class, step: PathStep): boolean {
  if (owner === Object || inherits(owner, Map) || inherits(owner, Array) || declaredType(owner, step.name))
    return true;
  const { storage, orm } = step.properties.forClass(owner);
  return storage === 'accessor' || (orm !== undefined && !orm.undeclared);
}
