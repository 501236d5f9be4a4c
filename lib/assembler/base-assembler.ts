import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import { AdaptersRepository } from '../adapters/adapters-repository.js';
import { DefaultBeanFactory } from '../adapters/default-bean-factory.js';
import { misuse } from '../errors/misuse.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import { incomingItems, isFillable, itemsOf, replaceItems } from '../pipes/containers.js';
import { after, each } from '../pipes/pending.js';
import { Run } from '../pipes/run.js';
import { type Class, classOf, inherits, nameOf } from '../reflection/classes.js';
import { describe, isObject, isRecordLike, isThenable } from '../reflection/values.js';
import { AdapterFinder } from './adapter-finder.js';
import type { Tools } from './assembler.interface.js';
import { Engine, type EngineOptions, type Workshops } from './engine.js';
import { transact } from './transaction.js';
import type { Workshop } from './workshop.js';

interface Work {
  readonly writes: boolean;
  perform(workshop: Workshop, run: Run): unknown;
}

/** The eight methods of an `Assembler`, in terms of reading and writing. */
export abstract class BaseAssembler {
  private readonly engine: Engine;
  private readonly own: Workshops;

  constructor(
    protected readonly dtoClass: Class,
    private readonly store: MappingStore | undefined,
    options: EngineOptions,
  ) {
    this.engine = new Engine(new AdapterFinder(new AdaptersRepository(), undefined), options);
    this.own = this.engine.workshops(store, store?.beanFactory ?? new DefaultBeanFactory());
  }

  /** Throws if the mapping has a mistake that shows without adapters and beans. */
  abstract check(): void;
  protected abstract read(dto: object | undefined, entity: unknown, workshop: Workshop, run: Run): unknown;
  protected abstract write(dto: unknown, entity: object, workshop: Workshop, run: Run): unknown;
  protected abstract create(dtos: readonly unknown[], workshop: Workshop, run: Run): unknown;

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

  protected workshop(beanFactory?: BeanFactory | null): Workshop {
    return (beanFactory ? this.engine.workshops(this.store, beanFactory) : this.own).get(false, false);
  }

  private perform(async: boolean, [adapters, beanFactory]: Tools, work: Work): unknown {
    const workshop = this.workshop(beanFactory);
    const run = new Run(workshop, { adapters }, async, work.writes);
    return transact(run, () => work.perform(workshop, run));
  }

  private reading(dto: object, entity: unknown): Work {
    checkTarget('DTO', dto);
    checkClass('DTO', dto, this.dtoClass);
    return { writes: false, perform: (workshop, run) => this.read(dto, entity, workshop, run) };
  }

  private writing(dto: unknown, entity: object): Work {
    checkTarget('entity', entity);
    if (isRecordLike(dto)) checkClass('DTO', dto, this.dtoClass);
    return { writes: true, perform: (workshop, run) => this.write(dto, entity, workshop, run) };
  }

  private readingAll(dtos: unknown, entities: unknown): Work {
    return filling(dtos, false, (workshop, run) =>
      each(itemsOf(entities), run, (entity) =>
        entity == null ? null : this.read(undefined, entity, workshop, run),
      ),
    );
  }

  private writingAll(dtos: unknown, entities: unknown): Work {
    return filling(entities, true, (workshop, run) =>
      this.create(incomingItems(dtos, workshop.limits), workshop, run),
    );
  }
}

export function checkTarget(role: string, target: unknown): object {
  if (!isObject(target) || isThenable(target)) throw misuse.badTarget(role, describe(target));
  return target;
}

/** A plain object can stand for any class. */
export function checkClass(role: string, object: object, wanted: Class): void {
  if (object.constructor === wanted) return;
  const type = classOf(object);
  if (type !== Object && wanted !== Object && !inherits(type, wanted))
    throw misuse.wrongClass(role, nameOf(type), nameOf(wanted));
}

/** The target stays empty unless every item succeeds. */
function filling(target: unknown, writes: boolean, perform: Work['perform']): Work {
  if (!isFillable(target) || itemsOf(target).length > 0) throw misuse.targetNotEmpty();
  const fill = (items: unknown): unknown => (replaceItems(target, items as unknown[]), target);
  return { writes, perform: (workshop, run) => after(perform(workshop, run), fill) };
}
