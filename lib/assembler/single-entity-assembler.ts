import type { Mapper } from '../engine/interpreter/mapper.js';
import type { Call } from '../engine/runtime/call.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import { mistakeAt, throwIfBlocked } from '../plan/problems.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, classOf, nameOf } from '../reflection/classes.js';
import { isRecordLike } from '../reflection/values.js';
import { writeAll } from './all-or-nothing.js';
import { BaseAssembler, checkClass } from './base-assembler.js';
import type { EngineOptions } from './engine.js';
import type { MapperCache } from './mapper-cache.js';

/** The assembler for one DTO class and one entity class. */
export class SingleEntityAssembler extends BaseAssembler {
  private readonly mappers = new WeakMap<MapperCache, Mapper>();

  constructor(
    dtoClass: Class,
    private readonly entityClass: Class | undefined,
    store: MappingStore | undefined,
    options: EngineOptions,
  ) {
    super(dtoClass, store, options);
  }

  check(): void {
    const { ref, expected } = this.mapper(this.cache());
    throwIfBlocked(expected.plan.problems, true);
    if (ref.entity === undefined) throw mistakeAt(nameOf(this.dtoClass), mappingMessages.noAutoBinding());
  }

  protected read(dto: object | undefined, entity: unknown, cache: MapperCache, call: Call): unknown {
    return this.mapperFor(entity, cache).read(entity, call, dto);
  }

  protected write(dto: unknown, entity: object, cache: MapperCache, call: Call): unknown {
    return writeAll([{ mapper: this.mapperFor(entity, cache), source: dto, target: entity }], call, false);
  }

  protected create(dtos: readonly unknown[], cache: MapperCache, call: Call): unknown {
    const mapper = this.mapper(cache);
    return writeAll(
      dtos.map((source) => ({ mapper, source, target: undefined })),
      call,
      true,
    );
  }

  private mapper(cache: MapperCache): Mapper {
    return getOrCreate(this.mappers, cache, () =>
      cache.newRoot({ dto: this.dtoClass, generic: this.entityClass }),
    );
  }

  private mapperFor(entity: unknown, cache: MapperCache): Mapper {
    const mapper = this.mapper(cache);
    const bean = mapper.ref.entity;
    if (bean && isRecordLike(entity) && classOf(entity) !== bean.likely)
      checkClass('entity', entity, bean.require());
    return mapper;
  }
}
