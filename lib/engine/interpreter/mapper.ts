import { mappingMessages } from '../../errors/mapping-messages.js';
import { failures } from '../../errors/transfer-messages.js';
import type { MappingRef } from '../../plan/plan.js';
import { mistakeAt, throwIfBlocked } from '../../plan/problems.js';
import { ClassCache } from '../../reflection/caches.js';
import { type Class, nameOf } from '../../reflection/classes.js';
import { describe, isObject, isRecordLike, isThenable } from '../../reflection/values.js';
import type { NestedMapper, Pipe } from '../pipes/pipe.js';
import type { Call } from '../runtime/call.js';
import { quietly } from '../runtime/changes.js';
import type { Place } from '../runtime/edit.js';
import { plainObjectFor } from '../runtime/edit-path.js';
import { each } from '../runtime/pending.js';
import { ClassMapper, type MapperSource } from './class-mapper.js';

/** Runs one mapping: it checks what arrives, and picks the `ClassMapper` for the entity's class. */
export class Mapper implements NestedMapper {
  readonly classMappers: ClassCache<ClassMapper>;
  /** The entity class that the mapping itself names. */
  readonly boundClass: Class | undefined;
  private possibleOnes: readonly ClassMapper[] | undefined = undefined;
  private expectedOne: ClassMapper | undefined = undefined;

  constructor(
    readonly ref: MappingRef,
    private readonly source: MapperSource,
    readonly isRoot: boolean,
  ) {
    this.boundClass = isRoot && ref.entity?.key === undefined ? ref.entity?.declared : undefined;
    // A root outlives the classes that pass through it, so it holds on only to one that its mapping names anyway.
    const pins = (type: Class): boolean => !isRoot || type === Object || type === ref.entity?.likely;
    this.classMappers = new ClassCache((type) => new ClassMapper(ref.plan(type), this, source), pins);
  }

  /** The one to assume while there is no entity. */
  get expected(): ClassMapper {
    return (this.expectedOne ??= this.classMappers.forClass(this.ref.expectedClass()));
  }

  get tracked(): boolean {
    return this.expected.tracked;
  }

  classMapperFor(entity: object): ClassMapper {
    return this.classMappers.forObject(entity);
  }

  read(entity: unknown, call: Call, dto?: object): unknown {
    if (!isObject(entity)) throw failures.notAnObject(entity);
    // No promise's class is ever cached, but a plain object can be thenable.
    const type = entity.constructor;
    const known = this.classMappers.find(type);
    if ((known === undefined || type === Object) && isThenable(entity))
      return this.readLater(entity, call, dto);
    const classMapper = known ?? this.classMappers.forObject(entity);
    return dto === undefined ? classMapper.read(entity, call) : classMapper.fill(entity, call, dto);
  }

  private readLater(entity: PromiseLike<unknown>, call: Call, dto: object | undefined): unknown {
    return call.wait(entity).chain((loaded) => (loaded == null ? null : this.read(loaded, call, dto)));
  }

  /** The first item's `ClassMapper` reads them all, and comes back here for any of another class. */
  readAll(items: readonly unknown[], call: Call): unknown {
    const [first] = items;
    return isObject(first) && !isThenable(first)
      ? this.classMapperFor(first).readAll(items, call)
      : this.readEach(items, call);
  }

  readEach(items: readonly unknown[], call: Call): unknown {
    return each(items, call, (item) => (item == null ? null : this.read(item, call)));
  }

  write(dto: unknown, current: unknown, call: Call, place?: Place): unknown {
    if (!isRecordLike(dto)) throw failures.notAnObject(dto);
    const reserved = call.reservations?.get(dto);
    const entity = reserved?.identity === this.ref.identity ? reserved.entity : current;
    if (isObject(entity)) return this.classMappers.forObject(entity).write(dto, call, entity, false);
    if (current != null)
      throw mistakeAt(this.ref.where, mappingMessages.wrongStoredValue(describe(current), 'an object'));

    const classMapper = this.expected;
    const { constructEntity, subtypes } = classMapper.plan;
    if (place && !(this.ref.entity ?? constructEntity ?? subtypes)) plainObjectFor(place, this.ref.where);
    return call.path === undefined
      ? classMapper.create(dto, call)
      : quietly(call, () => classMapper.create(dto, call));
  }

  /** Notes the keys that writing a DTO will fetch. Without `entity`, any mapping of the DTO may come to apply. */
  collectKeys(dto: unknown, call: Call, entity?: object): void {
    if (!isRecordLike(dto)) return;
    if (entity !== undefined) this.classMapperFor(entity).collectKeys(dto, call);
    else for (const classMapper of this.possible) classMapper.collectKeys(dto, call);
  }

  get possible(): readonly ClassMapper[] {
    return (this.possibleOnes ??= [
      ...new Set([
        this.expected,
        ...this.ref.mappedSubclasses().map((type) => this.classMappers.forClass(type)),
      ]),
    ]);
  }

  pipesFor(entity?: object): ReadonlyMap<string, Pipe> {
    return (entity === undefined ? this.expected : this.classMapperFor(entity)).pipes;
  }

  pipeNamed(name: string, entity?: object): Pipe {
    const { pipes, plan } = entity === undefined ? this.expected : this.classMapperFor(entity);
    const pipe =
      pipes.get(name) ??
      plan.subtypes?.members
        .map(({ ref }) => this.source.mapperFor(ref).expected.pipes.get(name))
        .find(Boolean);
    if (pipe !== undefined) return pipe;
    throwIfBlocked(plan.problems, false);
    throw mistakeAt(
      this.ref.where,
      mappingMessages.unknownField('its key', name, nameOf(plan.dtoClass), [...pipes.keys()]),
    );
  }
}
