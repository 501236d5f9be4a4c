import { missingMethod } from '../engine/runtime/adapter-slot.js';
import { checkRetriever } from '../engine/runtime/fetcher.js';
import { MappingError } from '../errors/geda.error.js';
import { Inspection } from '../plan/inspect.js';
import { adaptersOf, type AdapterUse, type FieldPlan } from '../plan/plan.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, isClass } from '../reflection/classes.js';
import { hasMethod } from '../reflection/values.js';
import type { MapperCache } from './mapper-cache.js';

/** Checks any number of mappings with their adapters, and reports all problems at once. */
export class Verification {
  private readonly inspections = new Map<MapperCache, Inspection>();
  private readonly errors: string[] = [];
  private readonly lateChecks: (() => unknown)[] = [];
  private readonly reviews: (() => readonly string[])[] = [];

  /** Without `entity`, every entity class that the DTO is declared for is checked. */
  add(cache: MapperCache, dto: Class | string, entity?: Class | string, written = false): void {
    this.attempt(() => {
      const inspection = getOrCreate(this.inspections, cache, () => new Inspection(cache.planner));
      if (entity !== undefined) return inspection.add(cache.rootFor(dto, entity).ref, written);
      const { ref } = cache.root(dto);
      inspection.add(ref, written);
      for (const type of cache.planner.source.entitiesOf(ref.dto.require())) {
        inspection.add(cache.rootFor(dto, type).ref, written);
      }
    });
  }

  /** Notes the mistake that `work` throws, if it throws one. */
  attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof MappingError)) throw error;
      this.errors.push(...error.problems);
    }
  }

  /** Adds a check that needs the adapters to have been built. */
  afterAdapters(check: () => unknown): void {
    this.lateChecks.push(check);
  }

  /** Adds a search for warnings, which runs once nothing is known to be broken. */
  review(warningsOf: () => readonly string[]): void {
    this.reviews.push(warningsOf);
  }

  reject(problem: string): void {
    this.errors.push(problem);
  }

  /** The adapters that are named by class, for an injector to build before `finish`. */
  adapterClasses(): Class[] {
    const refs = this.fields().flatMap(([field]) => adaptersOf(field).map(({ ref }) => ref));
    return [...new Set(refs.filter(isClass))];
  }

  /** Throws the errors, or returns the warnings. */
  finish(strict: boolean): string[] {
    for (const [field, cache] of this.fields()) {
      for (const use of adaptersOf(field))
        this.attempt(() => checkAdapter(cache.findAdapter(use, undefined), use, field));
    }
    for (const check of this.lateChecks) this.attempt(check);
    const warnings = new Set<string>();
    for (const { text, severity } of [...this.inspections.values()].flatMap(({ problems }) => problems)) {
      if (severity === 'warning' || (severity === 'doubt' && !strict)) warnings.add(text);
      else this.errors.push(text);
    }
    if (this.errors.length > 0) throw new MappingError(this.errors);
    for (const [cache, inspection] of this.inspections)
      for (const { text } of inspection.ormWarnings((plan) => cache.isSavedByOrm(plan))) warnings.add(text);
    for (const warningsOf of this.reviews) for (const text of warningsOf()) warnings.add(text);
    return [...warnings];
  }

  private fields(): [FieldPlan, MapperCache][] {
    return [...this.inspections].flatMap(([cache, { plans }]) =>
      [...plans].flatMap(({ fields }) => fields.map((field): [FieldPlan, MapperCache] => [field, cache])),
    );
  }
}

/** A converter on a two-way field needs just one method, as the DTO may be used in one direction only. */
function checkAdapter(adapter: object, use: AdapterUse, field: FieldPlan): void {
  if (use.role === 'retriever' && 'lookup' in field) return checkRetriever(adapter, field.lookup);
  const converting = [...(field.reads ? ['convertToDto'] : []), ...(field.writes ? ['convertToEntity'] : [])];
  const methods = use.role === 'matcher' ? ['match'] : converting;
  if (methods.length > 0 && !methods.some((method) => hasMethod(adapter, method)))
    throw missingMethod(use, methods[0]);
}
