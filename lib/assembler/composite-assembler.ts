import { mistakes } from '../errors/mistakes.js';
import { misuse } from '../errors/misuse.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import { checkItem } from '../pipes/item-matcher.js';
import { after, each } from '../pipes/pending.js';
import type { Route } from '../pipes/route.js';
import type { Run } from '../pipes/run.js';
import type { Step } from '../plan/plan.js';
import { mistakeAt, throwIfBlocked } from '../plan/problems.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, classOf, inherits, lineage, nameOf } from '../reflection/classes.js';
import { declaredType } from '../reflection/members.js';
import { isArray, isObject } from '../reflection/values.js';
import { BaseAssembler, checkClass } from './base-assembler.js';
import { afterPrefetch, type Job, write } from './transaction.js';
import type { Workshop } from './workshop.js';

interface Part {
  readonly type: Class;
  readonly entity: object;
  readonly steps: readonly Step[];
  /** Whether the DSL maps this very pair, which settles what belongs to it. */
  readonly declared: boolean;
}

/** One DTO for several entities. A field goes with the first entity that has its property, unless the DSL says otherwise. */
export class CompositeAssembler extends BaseAssembler {
  private readonly routes = new WeakMap<Workshop, Map<string, Route>>();

  constructor(
    dtoClass: Class,
    private readonly entityClasses: readonly Class[],
    store: MappingStore | undefined,
  ) {
    super(dtoClass, store, {});
  }

  check(): void {
    const workshop = this.workshop();
    for (const type of this.entityClasses) {
      const { plan } = this.route(workshop, type).expected;
      throwIfBlocked(plan.problems, false);
      if (plan.construct ?? plan.constructEntity) throw misuse.immutableComposite();
    }
  }

  protected read(dto: object | undefined, entities: unknown, workshop: Workshop, run: Run): unknown {
    const target = dto ?? workshop.root(this.dtoClass).link.dto.create();
    const shares = this.shares(this.parts(entities, workshop), workshop);
    return inSequence(shares, ({ route, entity }) => route.read(entity, run, target), target);
  }

  protected write(dto: unknown, entities: object, workshop: Workshop, run: Run): unknown {
    checkItem(dto);
    const parts = this.parts(entities, workshop);
    const shares = this.shares(parts, workshop);
    // A field of an entity that was left out is skipped, but one that belongs to none would be lost.
    const steps = parts.length === this.entityClasses.length ? parts.flatMap((part) => part.steps) : [];
    const homeless = steps.find(
      (step) =>
        step.writes &&
        step.field.read(dto as object) !== undefined &&
        !shares.some(({ names }) => names.includes(step.name)),
    );
    if (homeless) throw mistakeAt(homeless.where, mistakes.notInComposite(this.entityClasses.map(nameOf)));
    const jobs = shares.map(({ route, entity }): Job => ({ route, source: dto, target: entity }));
    return afterPrefetch(jobs, run, () => inSequence(jobs, (job) => write(job, run), entities));
  }

  protected create(dtos: readonly unknown[], workshop: Workshop, run: Run): unknown {
    const rows = dtos.map(() => this.entityClasses.map((type) => workshop.planner.bean(type, '').create()));
    const jobs = rows.flatMap((row, index) =>
      this.shares(this.parts(row, workshop), workshop).map(({ route, entity }) => ({
        route,
        source: dtos[index],
        target: entity,
      })),
    );
    return afterPrefetch(jobs, run, () =>
      each(rows, run, (row, index) => this.write(dtos[index], row, workshop, run)),
    );
  }

  /** Entities are known by their class, in any order; a plain object by its place. Null ones are left out. */
  private parts(entities: unknown, workshop: Workshop): Part[] {
    if (
      !isArray(entities) ||
      entities.length > this.entityClasses.length ||
      !entities.every((item) => item == null || isObject(item))
    ) {
      throw misuse.compositeNeedsArray(this.entityClasses.map(nameOf));
    }
    const contexts = workshop.planner.source.contextsOf(this.dtoClass);
    const parts = entities.flatMap((entity, index) => {
      if (!isObject(entity)) return [];
      const fits = (type: Class): boolean => inherits(classOf(entity), type);
      const type = [this.entityClasses[index], ...this.entityClasses].find(fits) ?? this.entityClasses[index];
      checkClass('entity', entity, type);
      const { steps } = this.route(workshop, type).pairFor(entity).plan;
      return { type, entity, steps, declared: lineage(type).some((ancestor) => contexts.has(ancestor)) };
    });
    return parts.sort((a, b) => this.entityClasses.indexOf(a.type) - this.entityClasses.indexOf(b.type));
  }

  private shares(
    parts: readonly Part[],
    workshop: Workshop,
  ): { route: Route; entity: object; names: string[] }[] {
    const taken = new Set<string>();
    return parts.map((part) => {
      const own = part.steps.filter(
        (step) => part.declared || (!taken.has(step.name) && belongsTo(step, part)),
      );
      const names = own.map(({ name }) => name);
      for (const name of names) taken.add(name);
      return { route: this.route(workshop, part.type, names), entity: part.entity, names };
    });
  }

  private route(workshop: Workshop, generic: Class, only?: readonly string[]): Route {
    const routes = getOrCreate(this.routes, workshop, () => new Map<string, Route>());
    const key = JSON.stringify([this.entityClasses.indexOf(generic), only]);
    return getOrCreate(routes, key, () => workshop.newRoot({ dto: this.dtoClass, generic, only }));
  }
}

function belongsTo(step: Step, { entity, type }: Part): boolean {
  const hop = step.path.hops.at(0);
  if (hop === undefined) return true;
  const property = hop.on(entity);
  if (property.storage === 'accessor') return true;
  return (
    hop.name in entity || property.get(entity) !== undefined || declaredType(type, hop.name) !== undefined
  );
}

function inSequence<T>(items: readonly T[], work: (item: T) => unknown, result: unknown): unknown {
  return after(
    items.reduce<unknown>((earlier, item) => after(earlier, () => work(item)), undefined),
    () => result,
  );
}
