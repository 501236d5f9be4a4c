import type { Registry } from '../dsl/registry.interfaces.js';
import type { Limits } from '../engine/runtime/call.js';
import { usageErrors } from '../errors/usage-messages.js';
import { type MappingStore, storeOf } from '../mapping/mapping-store.js';
import { WeakTable } from '../reflection/caches.js';
import { type Class, isClass } from '../reflection/classes.js';
import { describe } from '../reflection/values.js';
import type { Assembler } from './assembler.interface.js';
import type { BaseAssembler } from './base-assembler.js';
import { CompositeAssembler } from './composite-assembler.js';
import type { Synthesizer } from './engine.js';
import { SingleEntityAssembler } from './single-entity-assembler.js';

/** The options of `DtoAssembler.newCustomAssembler`. */
export interface AssemblerOptions {
  readonly registry?: Registry | null;
  readonly synthesizer?: Synthesizer;
  readonly limits?: Partial<Limits>;
}

const singles = new WeakTable<BaseAssembler>();
const composites = new WeakTable<BaseAssembler>();

/**
 * Makes assemblers, for use without a `DtoSupport`. A mistake in the mapping is thrown at once.
 *
 * @example
 * const dto = DtoAssembler.newAssembler(OrderDto, Order).assembleDto(new OrderDto(), order);
 */
export class DtoAssembler {
  private constructor() {}

  /** The cached assembler for two classes. Without `entityClass`, the DTO's own entity is used. */
  static newAssembler<Dto extends object, Entity extends object = object>(
    dtoClass: Class<Dto>,
    entityClass?: Class<Entity> | null,
    registry?: Registry | null,
  ): Assembler<Dto, Entity> {
    const entity = entityClass ?? undefined;
    const store = prepare(dtoClass, entity ? [entity] : [], registry);
    return checked(
      singles.getOrCreate(
        [dtoClass, entity, store],
        () => new SingleEntityAssembler(dtoClass, entity, store, {}),
      ),
    );
  }

  /** A new assembler with settings of its own. Keep it: it holds the generated code. */
  static newCustomAssembler<Dto extends object, Entity extends object = object>(
    dtoClass: Class<Dto>,
    entityClass?: Class<Entity> | null,
    { registry, synthesizer, limits }: AssemblerOptions = {},
  ): Assembler<Dto, Entity> {
    const store = prepare(dtoClass, entityClass ? [entityClass] : [], registry);
    return checked(
      new SingleEntityAssembler(dtoClass, entityClass ?? undefined, store, { synthesizer, limits }),
    );
  }

  /** The cached assembler for one DTO and several entities, which its methods take as an array, or one by itself. */
  static newCompositeAssembler<Dto extends object>(
    dtoClass: Class<Dto>,
    entityClasses: readonly Class[],
    registry?: Registry | null,
  ): Assembler<Dto, readonly (object | null | undefined)[]> & Assembler<Dto, object> {
    const store = prepare(dtoClass, entityClasses, registry);
    const create = (): BaseAssembler => new CompositeAssembler(dtoClass, [...entityClasses], store);
    return checked<Dto, never>(composites.getOrCreate([dtoClass, store, ...entityClasses], create));
  }
}

function prepare(
  dtoClass: Class,
  entityClasses: readonly Class[],
  registry?: Registry | null,
): MappingStore | undefined {
  for (const type of [dtoClass, ...entityClasses] as unknown[])
    if (!isClass(type)) throw usageErrors.notAClass(describe(type));
  return registry ? storeOf(registry) : undefined;
}

function checked<Dto, Entity>(assembler: BaseAssembler): Assembler<Dto, Entity> {
  assembler.check();
  return assembler as unknown as Assembler<Dto, Entity>;
}
