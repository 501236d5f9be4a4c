import { MappingError } from '../errors/geda.error.js';
import { hasMethod, missingMethod } from '../pipes/adapter-slot.js';
import { checkRetriever } from '../pipes/lookups.js';
import { Inspection } from '../plan/inspect.js';
import { adaptersOf, type AdapterUse, type Step } from '../plan/plan.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, isClass } from '../reflection/classes.js';
import type { Workshop } from './workshop.js';

/** Checks any number of mappings with their adapters, and reports all problems at once. */
export class Verification {
  private readonly inspections = new Map<Workshop, Inspection>();
  private readonly errors: string[] = [];

  /** Without `entity`, every pair that the DTO is declared for is checked. */
  add(workshop: Workshop, dto: Class | string, entity?: Class | string, written = false): void {
    this.attempt(() => {
      const inspection = getOrCreate(this.inspections, workshop, () => new Inspection(workshop.planner));
      if (entity !== undefined) return inspection.add(workshop.rootFor(dto, entity).link, written);
      const { link } = workshop.root(dto);
      inspection.add(link, written);
      for (const type of workshop.planner.source.entitiesOf(link.dto.require())) {
        inspection.add(workshop.rootFor(dto, type).link, written);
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

  reject(problem: string): void {
    this.errors.push(problem);
  }

  /** The adapters that are named by class, for an injector to build before `finish`. */
  adapterClasses(): Class[] {
    const refs = this.steps().flatMap(([step]) => adaptersOf(step).map(({ ref }) => ref));
    return [...new Set(refs.filter(isClass))];
  }

  /** Throws the errors, or returns the warnings. */
  finish(strict: boolean): string[] {
    for (const [step, workshop] of this.steps()) {
      for (const use of adaptersOf(step))
        this.attempt(() => checkAdapter(workshop.findAdapter(use, undefined), use, step));
    }
    const warnings = new Set<string>();
    for (const { text, severity } of [...this.inspections.values()].flatMap(({ problems }) => problems)) {
      if (severity === 'warning' || (severity === 'doubt' && !strict)) warnings.add(text);
      else this.errors.push(text);
    }
    if (this.errors.length > 0) throw new MappingError(this.errors);
    for (const inspection of this.inspections.values())
      for (const { text } of inspection.ormWarnings()) warnings.add(text);
    return [...warnings];
  }

  private steps(): [Step, Workshop][] {
    return [...this.inspections].flatMap(([workshop, { plans }]) =>
      [...plans].flatMap(({ steps }) => steps.map((step): [Step, Workshop] => [step, workshop])),
    );
  }
}

/** A converter on a two-way field needs just one method, as the DTO may be used in one direction only. */
function checkAdapter(adapter: object, use: AdapterUse, step: Step): void {
  if ('lookup' in step) return checkRetriever(adapter, step.lookup);
  const converting = [...(step.reads ? ['convertToDto'] : []), ...(step.writes ? ['convertToEntity'] : [])];
  const methods = use.role === 'matcher' ? ['match'] : converting;
  if (methods.length > 0 && !methods.some((method) => hasMethod(adapter, method)))
    throw missingMethod(use, methods[0]);
}
