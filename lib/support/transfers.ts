import {
  type Job,
  read,
  readMany,
  readOne,
  allOrNothing,
  writeAll,
  writeOne,
} from '../assembler/all-or-nothing.js';
import { checkTarget } from '../assembler/base-assembler.js';
import type { MapperCache } from '../assembler/mapper-cache.js';
import type { Mapper } from '../engine/interpreter/mapper.js';
import { Call } from '../engine/runtime/call.js';
import { incomingItems, itemsOf } from '../engine/runtime/containers.js';
import { each, inside } from '../engine/runtime/pending.js';
import { failures } from '../errors/transfer-messages.js';
import { usageErrors } from '../errors/usage-messages.js';
import { type Class, classOf, inherits } from '../reflection/classes.js';
import { describe, isArray, isRecordLike } from '../reflection/values.js';
import { callOptions, type GivenOptions } from './call-options.js';
import type { Listeners } from './events.js';
import type { NamedRegistries } from './named-registries.js';
import { Observer } from './observer.js';
import type { DtoSupportOptions, TransferOptions } from './support.options.js';

export type Target = object | string;

/** Turns a support's calls into jobs. In an async call, any result may be a promise. */
export class Transfers {
  constructor(
    private readonly registries: NamedRegistries,
    private readonly listeners: Listeners,
    private readonly logger: NonNullable<DtoSupportOptions['logger']>,
    private readonly perCall: DtoSupportOptions['perCall'],
  ) {}

  // The common calls come first and stay short, so that V8 inlines them.

  toDto(target: Target, entity: unknown, given: GivenOptions, async: boolean): unknown {
    if (
      given !== undefined ||
      this.perCall ||
      typeof target !== 'function' ||
      entity == null ||
      this.listeners.toReads
    ) {
      return this.anyToDto(target, entity, callOptions(given, this.perCall), async);
    }
    const cache = this.registries.usual.get(false);
    return readOne(cache.root(target as Class), entity, undefined, new Call(cache, undefined, async, false));
  }

  toEntity(dto: unknown, target: Target, given: GivenOptions, async: boolean): unknown {
    const options = callOptions(given, this.perCall);
    const named = isNamed(target);
    if (named && dto == null) return dto;
    const cache = this.registries.cache(options);
    const call = new Call(cache, options, async, true);
    const dtoClass = options?.dtoClass ?? checked(call, ownClassOf, dto);
    const mapper = named ? cache.rootFor(dtoClass, target) : cache.root(dtoClass);
    const entity = named ? undefined : checkEntity(target, dto, dtoClass);
    if (this.listeners.toWrites) return this.observe(call, options, mapper, dto, entity);
    if (options?.onChanges === undefined) return writeOne(mapper, dto, entity, call);
    call.recordChanges('');
    return this.observer(call, options).afterWrite(writeOne(mapper, dto, entity, call));
  }

  toDtos(target: Target, entities: unknown, given: GivenOptions, async: boolean): unknown {
    if (!isNamed(target)) throw usageErrors.batchNeedsClass(describe(target));
    if (entities == null) return entities;
    const options = callOptions(given, this.perCall);
    const cache = this.registries.cache(options);
    const call = new Call(cache, options, async, false);
    const items = isArray(entities) ? entities : checked(call, itemsOf, entities);
    if (options?.dtoClass === undefined && !this.listeners.toReads)
      return readMany(cache.root(target), items, call);
    const jobs = items.map((entity) => readJob(target, entity, options, cache));
    if (this.listeners.toReads) return this.observer(call, options).all(jobs);
    return allOrNothing(call, () => each(jobs, call, (job) => (job.source == null ? null : read(job, call))));
  }

  toEntities(dtos: unknown, target: Target, given: GivenOptions, async: boolean): unknown {
    if (!isNamed(target)) throw usageErrors.batchNeedsClass(describe(target));
    if (dtos == null) return dtos;
    const options = callOptions(given, this.perCall);
    const cache = this.registries.cache(options);
    const call = new Call(cache, options, async, true);
    const mapperFor = (dto: unknown, index: number): Mapper =>
      cache.rootFor(options?.dtoClass ?? (inside(index, () => ownClassOf(dto)) as Class), target);
    const jobs = allOrNothing(call, () =>
      Array.from(incomingItems(dtos, cache.limits), (source, index) => ({
        mapper: mapperFor(source, index),
        source,
        target: undefined,
      })),
    ) as Job[];
    if (this.observesWrites(options)) return this.observer(call, options).all(jobs);
    return allOrNothing(call, () => writeAll(jobs, call, true));
  }

  private anyToDto(
    target: Target,
    entity: unknown,
    options: TransferOptions | undefined,
    async: boolean,
  ): unknown {
    if (entity == null && isNamed(target)) return entity;
    if (typeof entity === 'function') throw usageErrors.swapped();
    const cache = this.registries.cache(options);
    const call = new Call(cache, options, async, false);
    const { mapper, target: dto } = readJob(target, entity, options, cache);
    return this.listeners.toReads
      ? this.observe(call, options, mapper, entity, dto)
      : readOne(mapper, entity, dto, call);
  }

  private observe(
    call: Call,
    options: TransferOptions | undefined,
    mapper: Mapper,
    source: unknown,
    target?: object,
  ): unknown {
    return this.observer(call, options).one({ mapper, source, target });
  }

  private observesWrites(options: TransferOptions | undefined): boolean {
    return this.listeners.toWrites || options?.onChanges !== undefined;
  }

  private observer(call: Call, options: TransferOptions | undefined): Observer {
    return new Observer(call, options, this.listeners, this.logger);
  }
}

/** Whether the target is a class or a key, as opposed to an object to fill. */
function isNamed(target: Target): target is Class | string {
  return typeof target === 'function' || typeof target === 'string';
}

function readJob(
  target: Target,
  source: unknown,
  options: TransferOptions | undefined,
  cache: MapperCache,
): Job {
  const filter = options?.dtoClass;
  if (!isNamed(target)) {
    checkTarget('DTO', target);
    return { mapper: cache.root(filter ?? declaredClassOf(target)), source, target };
  }
  const mapper = cache.root(filter ?? target);
  if (filter === undefined) return { mapper, source, target: undefined };
  const { dto } = cache.root(target).ref;
  return { mapper, source, target: dto.likely === mapper.ref.dto.likely ? undefined : dto.create() };
}

function checkEntity(entity: object, dto: unknown, dtoClass: Class | string): object {
  const looksLikeDto = (entity as object | undefined)?.constructor === dtoClass;
  if (looksLikeDto && isRecordLike(dto)) {
    const type = classOf(dto);
    if (type !== Object && !inherits(type, dtoClass)) throw usageErrors.swapped();
  }
  return checkTarget('entity', entity);
}

function checked<T>(call: Call, check: (value: unknown) => T, value: unknown): T {
  return allOrNothing(call, () => check(value)) as T;
}

function ownClassOf(dto: unknown): Class {
  if (!isRecordLike(dto)) throw failures.notAnObject(dto);
  return declaredClassOf(dto);
}

function declaredClassOf(dto: object): Class {
  const type = classOf(dto);
  if (type === Object) throw usageErrors.plainDto();
  return type;
}
