import type { Mapper } from '../engine/interpreter/mapper.js';
import { checkItem } from '../engine/pipes/collections/item-matcher.js';
import type { Call } from '../engine/runtime/call.js';
import { after, each } from '../engine/runtime/pending.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { usageErrors } from '../errors/usage-messages.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { FieldPlan } from '../plan/plan.js';
import { mistakeAt, throwIfBlocked } from '../plan/problems.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, classOf, inherits, lineage, nameOf } from '../reflection/classes.js';
import { sampleOf } from '../reflection/members.js';
import { isArray, isObject, isRecordLike } from '../reflection/values.js';
import { afterPrefetch, type Job, write } from './all-or-nothing.js';
import { BaseAssembler } from './base-assembler.js';
import type { MapperCache } from './mapper-cache.js';

interface Part {
  readonly type: Class;
  readonly entity: object;
  /** Set when the caller left it out. `entity` is then a sample, which still shows what belongs to it. */
  readonly absent: boolean;
  readonly fields: readonly FieldPlan[];
  /** Whether the DSL maps this very class, which settles what belongs to it. */
  readonly declared: boolean;
}

/** One DTO for several entities. A field goes with the first entity that has its property, unless the DSL says otherwise. */
export class CompositeAssembler extends BaseAssembler {
  private readonly mappers = new WeakMap<MapperCache, Map<string, Mapper>>();

  constructor(
    dtoClass: Class,
    private readonly entityClasses: readonly Class[],
    store: MappingStore | undefined,
  ) {
    super(dtoClass, store, {});
  }

  check(): void {
    const cache = this.cache();
    for (const type of this.entityClasses) {
      const { plan } = this.mapper(cache, type).expected;
      throwIfBlocked(plan.problems, false);
      if (plan.construct ?? plan.constructEntity) throw usageErrors.immutableComposite();
    }
  }

  protected read(dto: object | undefined, entities: unknown, cache: MapperCache, call: Call): unknown {
    const target = dto ?? cache.root(this.dtoClass).ref.dto.create();
    const shares = this.shares(this.parts(entities, cache), cache);
    return inSequence(shares, ({ mapper, entity }) => mapper.read(entity, call, target), target);
  }

  protected write(dto: unknown, entities: object, cache: MapperCache, call: Call): unknown {
    checkItem(dto);
    const parts = this.parts(entities, cache);
    const shares = this.shares(parts, cache);
    const homeless = parts
      .flatMap(({ fields }) => fields)
      .find(
        (field) =>
          field.writes &&
          field.onDto.read(dto as object) !== undefined &&
          !parts.some((part) => belongsTo(field, part)),
      );
    if (homeless)
      throw mistakeAt(homeless.where, mappingMessages.notInComposite(this.entityClasses.map(nameOf)));
    const jobs = shares.map(({ mapper, entity }): Job => ({ mapper, source: dto, target: entity }));
    return afterPrefetch(jobs, call, () => inSequence(jobs, (job) => write(job, call), entities));
  }

  protected create(dtos: readonly unknown[], cache: MapperCache, call: Call): unknown {
    const rows = dtos.map(() => this.entityClasses.map((type) => cache.planner.bean(type, '').create()));
    const jobs = rows.flatMap((row, index) =>
      this.shares(this.parts(row, cache), cache).map(({ mapper, entity }) => ({
        mapper,
        source: dtos[index],
        target: entity,
      })),
    );
    return afterPrefetch(jobs, call, () =>
      each(rows, call, (row, index) => this.write(dtos[index], row, cache, call)),
    );
  }

  /** Entities are known by their class, in any order; a plain object by its place. */
  private parts(given: unknown, cache: MapperCache): Part[] {
    const isOne = isRecordLike(given) && classOf(given) !== Object;
    const entities = isOne ? [given] : given;
    if (!isArray(entities) || !entities.every((item) => item == null || isObject(item))) {
      throw usageErrors.compositeNeedsArray(this.entityClasses.map(nameOf));
    }
    const contexts = cache.planner.source.contextsOf(this.dtoClass);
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
      const { fields } = this.mapper(cache, type).classMapperFor(entity).plan;
      return {
        type,
        entity,
        absent: !given,
        fields,
        declared: lineage(type).some((ancestor) => contexts.has(ancestor)),
      };
    });
    if (left.some((entity) => entity != null))
      throw usageErrors.compositeNeedsArray(this.entityClasses.map(nameOf));
    return parts;
  }

  private shares(parts: readonly Part[], cache: MapperCache): { mapper: Mapper; entity: object }[] {
    const taken = new Set<string>();
    return parts.flatMap((part) => {
      const own = part.fields.filter(
        (field) => (part.declared || !taken.has(field.name)) && belongsTo(field, part),
      );
      const names = own.map(({ name }) => name);
      for (const name of names) taken.add(name);
      return part.absent ? [] : { mapper: this.mapper(cache, part.type, names), entity: part.entity };
    });
  }

  private mapper(cache: MapperCache, generic: Class, only?: readonly string[]): Mapper {
    const mappers = getOrCreate(this.mappers, cache, () => new Map<string, Mapper>());
    const key = JSON.stringify([this.entityClasses.indexOf(generic), only]);
    return getOrCreate(mappers, key, () => cache.newRoot({ dto: this.dtoClass, generic, only }));
  }
}

function belongsTo(field: FieldPlan, { entity, declared }: Part): boolean {
  const step = field.path.steps.at(0);
  if (declared || step === undefined) return true;
  const property = step.on(entity);
  return property.storage === 'accessor' || step.name in entity || property.get(entity) !== undefined;
}

function inSequence<T>(items: readonly T[], work: (item: T) => unknown, result: unknown): unknown {
  return after(
    items.reduce<unknown>((earlier, item) => after(earlier, () => work(item)), undefined),
    () => result,
  );
}
