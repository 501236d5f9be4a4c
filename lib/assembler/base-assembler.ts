import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import { AdaptersRepository } from '../adapters/adapters-repository.js';
import { DefaultBeanFactory } from '../adapters/default-bean-factory.js';
import { Call } from '../engine/runtime/call.js';
import { incomingItems, isFillable, itemsOf, replaceItems } from '../engine/runtime/containers.js';
import { after, each } from '../engine/runtime/pending.js';
import { usageErrors } from '../errors/usage-messages.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import { type Class, classOf, inherits, nameOf } from '../reflection/classes.js';
import { describe, isObject, isRecordLike, isThenable } from '../reflection/values.js';
import { AdapterFinder } from './adapter-finder.js';
import { allOrNothing } from './all-or-nothing.js';
import type { Tools } from './assembler.interface.js';
import { Engine, type EngineOptions, type MapperCaches } from './engine.js';
import type { MapperCache } from './mapper-cache.js';

interface Work {
  readonly writes: boolean;
  perform(cache: MapperCache, call: Call): unknown;
}

/** The eight methods of an `Assembler`, in terms of reading and writing. */
export abstract class BaseAssembler {
  private readonly engine: Engine;
  private readonly own: MapperCaches;

  constructor(
    protected readonly dtoClass: Class,
    private readonly store: MappingStore | undefined,
    options: EngineOptions,
  ) {
    this.engine = new Engine(new AdapterFinder(new AdaptersRepository(), undefined), options);
    this.own = this.engine.caches(store, store?.beanFactory ?? new DefaultBeanFactory());
  }

  /** Throws if the mapping has a mistake that shows without adapters and beans. */
  abstract check(): void;
  protected abstract read(dto: object | undefined, entity: unknown, cache: MapperCache, call: Call): unknown;
  protected abstract write(dto: unknown, entity: object, cache: MapperCache, call: Call): unknown;
  protected abstract create(dtos: readonly unknown[], cache: MapperCache, call: Call): unknown;

  assembleDto(dto: object, entity: unknown, ...tools: Tools): unknown {
    return this.perform(false, tools, this.reading(dto, entity));
  }

  async assembleDtoAsync(dto: object, entity: unknown, ...tools: Tools): Promise<unknown> {
    return await this.perform(true, tools, this.reading(dto, entity));
  }

  assembleEntity(dto: unknown, entity: object, ...tools: Tools): unknown {
    return this.perform(false, tools, this.writing(dto, entity));
  }

  async assembleEntityAsync(dto: unknown, entity: object, ...tools: Tools): Promise<unknown> {
    return await this.perform(true, tools, this.writing(dto, entity));
  }

  assembleDtos(dtos: unknown, entities: unknown, ...tools: Tools): unknown {
    return this.perform(false, tools, this.readingAll(dtos, entities));
  }

  async assembleDtosAsync(dtos: unknown, entities: unknown, ...tools: Tools): Promise<unknown> {
    return await this.perform(true, tools, this.readingAll(dtos, entities));
  }

  assembleEntities(dtos: unknown, entities: unknown, ...tools: Tools): unknown {
    return this.perform(false, tools, this.writingAll(dtos, entities));
  }

  async assembleEntitiesAsync(dtos: unknown, entities: unknown, ...tools: Tools): Promise<unknown> {
    return await this.perform(true, tools, this.writingAll(dtos, entities));
  }

  protected cache(beanFactory?: BeanFactory | null): MapperCache {
    return (beanFactory ? this.engine.caches(this.store, beanFactory) : this.own).get(false);
  }

  private perform(async: boolean, [adapters, beanFactory]: Tools, work: Work): unknown {
    const cache = this.cache(beanFactory);
    const call = new Call(cache, { adapters }, async, work.writes);
    return allOrNothing(call, () => work.perform(cache, call));
  }

  private reading(dto: object, entity: unknown): Work {
    checkTarget('DTO', dto);
    checkClass('DTO', dto, this.dtoClass);
    return { writes: false, perform: (cache, call) => this.read(dto, entity, cache, call) };
  }

  private writing(dto: unknown, entity: object): Work {
    checkTarget('entity', entity);
    if (isRecordLike(dto)) checkClass('DTO', dto, this.dtoClass);
    return { writes: true, perform: (cache, call) => this.write(dto, entity, cache, call) };
  }

  private readingAll(dtos: unknown, entities: unknown): Work {
    return filling(dtos, false, (cache, call) =>
      each(itemsOf(entities), call, (entity) =>
        entity == null ? null : this.read(undefined, entity, cache, call),
      ),
    );
  }

  private writingAll(dtos: unknown, entities: unknown): Work {
    return filling(entities, true, (cache, call) =>
      this.create(incomingItems(dtos, cache.limits), cache, call),
    );
  }
}

export function checkTarget(role: string, target: unknown): object {
  if (!isObject(target) || isThenable(target)) throw usageErrors.badTarget(role, describe(target));
  return target;
}

/** A plain object can stand for any class. */
export function checkClass(role: string, object: object, wanted: Class): void {
  if (object.constructor === wanted) return;
  const type = classOf(object);
  if (type !== Object && wanted !== Object && !inherits(type, wanted))
    throw usageErrors.wrongClass(role, nameOf(type), nameOf(wanted));
}

/** The target stays empty unless every item succeeds. */
function filling(target: unknown, writes: boolean, perform: Work['perform']): Work {
  if (!isFillable(target) || itemsOf(target).length > 0) throw usageErrors.targetNotEmpty();
  const fill = (items: unknown): unknown => (replaceItems(target, items as unknown[]), target);
  return { writes, perform: (cache, call) => after(perform(cache, call), fill) };
}
