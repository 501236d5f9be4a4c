import { type FieldPlan, isVersion, type MappingRef, type Plan } from '../../plan/plan.js';
import { createPipe } from '../pipes/create-pipe.js';
import { LateBoundPipe } from '../pipes/late-bound.pipe.js';
import type { Pipe } from '../pipes/pipe.js';
import type { Call } from '../runtime/call.js';
import type { Mapper } from './mapper.js';
import { type OrderedWrite, orderWrites } from './write-order.js';

/**
 * `read` and `create` make their target, whereas `fill` and `write` are given it. `readAny` reads a value of any
 * class, and `readAll` an array of them, and both are quickest with this one.
 */
export type Mode = 'read' | 'readAny' | 'readAll' | 'fill' | 'create' | 'write' | 'collectKeys';

/** Gives the target, its replacement, or a `Pending`. `fresh` says that this call made the target. */
export type Routine = (source: object, call: Call, target?: object, fresh?: boolean) => unknown;

/** What the mappers of one registry, bean factory and set of call options share. */
export interface MapperSource {
  /** Whether every mapping tracks identity, and not only the recursive ones. */
  readonly tracksAll: boolean;
  readonly replaces: boolean;
  /** Whether the calls are those of the repository that need more than generated code does. */
  readonly isSupervised: boolean;
  mapperFor(ref: MappingRef): Mapper;
  routineFor(classMapper: ClassMapper, mode: Mode): Routine;
  readsOwnDtos(plan: Plan): boolean;
  /** Told of each plan that comes into use. */
  notice(plan: Plan, isRoot: boolean): void;
}

/** Runs the plan for one DTO class and one entity class. Each routine is built when it is first called. */
export class ClassMapper implements Record<Mode, Routine> {
  readonly pipes: ReadonlyMap<string, Pipe>;
  readonly readers: readonly Pipe[];
  /** Versions are checked before anything is written. */
  readonly writers: readonly Pipe[];
  /** The writers that can lead to a look-up. */
  readonly fetchers: readonly Pipe[];
  readonly writes: readonly OrderedWrite[];
  readonly tracked: boolean;

  read = this.lazy('read');
  readAny = this.lazy('readAny');
  readAll = this.lazy('readAll');
  fill = this.lazy('fill');
  create = this.lazy('create');
  write = this.lazy('write');
  collectKeys = this.lazy('collectKeys');

  constructor(
    readonly plan: Plan,
    readonly mapper: Mapper,
    readonly source: MapperSource,
  ) {
    const pipeFor = (field: FieldPlan): Pipe => createPipe(field, (ref) => source.mapperFor(ref));
    const pipes = plan.fields.map(pipeFor);
    this.pipes = new Map(pipes.map((pipe) => [pipe.field.name, pipe]));
    this.readers = pipes.filter(({ field }) => field.reads);
    this.writers = [
      ...pipes.filter(({ field }) => isVersion(field)),
      ...pipes
        .filter(({ field }) => field.writes)
        .map((pipe) => (pipe.field.forDtoClass ? new LateBoundPipe(pipe, pipeFor) : pipe)),
    ];
    this.fetchers = this.writers.filter((pipe) => pipe.collectKeys !== undefined);
    this.writes = orderWrites(this.writers, plan.constructEntity ? undefined : plan.entityClass);
    if (!mapper.isRoot && source.readsOwnDtos(plan)) this.read = (dto) => dto;
    else source.notice(plan, mapper.isRoot);
    this.tracked = plan.recursive || source.tracksAll;
  }

  private lazy(mode: Mode): Routine {
    return (...args) => (this[mode] = this.source.routineFor(this, mode))(...args);
  }
}
