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
import { sampleOf } from '../reflection/members.js';
import { isArray, isObject } from '../reflection/values.js';
import { BaseAssembler } from './base-assembler.js';
import { afterPrefetch, type Job, write } from './transaction.js';
import type { Workshop } from './workshop.js';

interface Part {
  readonly type: Class;
  readonly entity: object;
  /** Set when the caller left it out. `entity` is then a sample, which still shows what belongs to it. */
  readonly absent: boolean;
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
    const homeless = parts
      .flatMap(({ steps }) => steps)
      .find(
        (step) =>
          step.writes &&
          step.field.read(dto as object) !== undefined &&
          !parts.some((part) => belongsTo(step, part)),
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

  /** Entities are known by their class, in any order; a plain object by its place. */
  private parts(entities: unknown, workshop: Workshop): Part[] {
    if (!isArray(entities) || !entities.every((item) => item == null || isObject(item))) {
      throw misuse.compositeNeedsArray(this.entityClasses.map(nameOf));
    }
    const contexts = workshop.planner.source.contextsOf(this.dtoClass);
    const left = [...entities];
    const take = (fits: (entity: object, index: number) => boolean): object | undefined => {
      const index = left.findIndex((entity, position) => entity != null && fits(entity, position));
      return index < 0 ? undefined : (left.splice(index, 1, undefined)[0] as object);
    };
    const placed = this.entityClasses.map((type, place) =>
      take(
        (entity, index) => index === place && (classOf(entity) === Object || inherits(classOf(entity), type)),
      ),
    );
    const parts = this.entityClasses.map((type, place) => {
      const given = placed[place] ?? take((entity) => inherits(classOf(entity), type));
      const entity = given ?? sampleOf(type) ?? (Object.create(type.prototype as object) as object);
      const { steps } = this.route(workshop, type).pairFor(entity).plan;
      return {
        type,
        entity,
        absent: !given,
        steps,
        declared: lineage(type).some((ancestor) => contexts.has(ancestor)),
      };
    });
    if (left.some((entity) => entity != null))
      throw misuse.compositeNeedsArray(this.entityClasses.map(nameOf));
    return parts;
  }

  private shares(parts: readonly Part[], workshop: Workshop): { route: Route; entity: object }[] {
    const taken = new Set<string>();
    return parts.flatMap((part) => {
      const own = part.steps.filter(
        (step) => (part.declared || !taken.has(step.name)) && belongsTo(step, part),
      );
      const names = own.map(({ name }) => name);
      for (const name of names) taken.add(name);
      return part.absent ? [] : { route: this.route(workshop, part.type, names), entity: part.entity };
    });
  }

  private route(workshop: Workshop, generic: Class, only?: readonly string[]): Route {
    const routes = getOrCreate(this.routes, workshop, () => new Map<string, Route>());
    const key = JSON.stringify([this.entityClasses.indexOf(generic), only]);
    return getOrCreate(routes, key, () => workshop.newRoot({ dto: this.dtoClass, generic, only }));
  }
}

function belongsTo(step: Step, { entity, declared }: Part): boolean {
  const hop = step.path.hops.at(0);
  if (declared || hop === undefined) return true;
  const property = hop.on(entity);
  return property.storage === 'accessor' || hop.name in entity || property.get(entity) !== undefined;
}

function inSequence<T>(items: readonly T[], work: (item: T) => unknown, result: unknown): unknown {
  return after(
    items.reduce<unknown>((earlier, item) => after(earlier, () => work(item)), undefined),
    () => result,
  );
}
