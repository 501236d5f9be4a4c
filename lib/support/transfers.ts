import { checkTarget } from '../assembler/base-assembler.js';
import { type Job, read, readMany, readOne, transact, writeAll, writeOne } from '../assembler/transaction.js';
import type { Workshop } from '../assembler/workshop.js';
import { faults } from '../errors/faults.js';
import { misuse } from '../errors/misuse.js';
import { incomingItems, itemsOf } from '../pipes/containers.js';
import { each, inside } from '../pipes/pending.js';
import type { Route } from '../pipes/route.js';
import { Run } from '../pipes/run.js';
import { type Class, classOf, inherits } from '../reflection/classes.js';
import { describe, isArray, isRecordLike } from '../reflection/values.js';
import type { Listeners } from './events.js';
import { Observer } from './observer.js';
import type { RegistryBook } from './registry-book.js';
import type { DtoSupportOptions, TransferOptions } from './support.options.js';

export type Target = object | string;
export type Options = TransferOptions | string | null | undefined;

/** Turns a support's calls into jobs. In an async call, any result may be a promise. */
export class Transfers {
  constructor(
    private readonly book: RegistryBook,
    private readonly listeners: Listeners,
    private readonly logger: NonNullable<DtoSupportOptions['logger']>,
  ) {}

  // The common calls come first and stay short, so that V8 inlines them.

  toDto(target: Target, entity: unknown, given: Options, async: boolean): unknown {
    if (given !== undefined || typeof target !== 'function' || entity == null || this.listeners.toReads) {
      return this.anyToDto(target, entity, normalise(given), async);
    }
    const workshop = this.book.usual.get(false, false);
    return readOne(
      workshop.root(target as Class),
      entity,
      undefined,
      new Run(workshop, undefined, async, false),
    );
  }

  toEntity(dto: unknown, target: Target, given: Options, async: boolean): unknown {
    const options = normalise(given);
    const named = isNamed(target);
    if (named && dto == null) return dto;
    const workshop = this.book.workshop(options);
    const run = new Run(workshop, options, async, true);
    const dtoClass = options?.dtoClass ?? checked(run, ownClassOf, dto);
    const route = named ? workshop.rootFor(dtoClass, target) : workshop.root(dtoClass);
    const entity = named ? undefined : checkEntity(target, dto, dtoClass);
    return this.observesWrites(options)
      ? this.observe(run, options, route, dto, entity)
      : writeOne(route, dto, entity, run);
  }

  toDtos(target: Target, entities: unknown, given: Options, async: boolean): unknown {
    if (!isNamed(target)) throw misuse.batchNeedsClass(describe(target));
    if (entities == null) return entities;
    const options = normalise(given);
    const workshop = this.book.workshop(options);
    const run = new Run(workshop, options, async, false);
    const items = isArray(entities) ? entities : checked(run, itemsOf, entities);
    if (options?.dtoClass === undefined && !this.listeners.toReads)
      return readMany(workshop.root(target), items, run);
    const jobs = items.map((entity) => readJob(target, entity, options, workshop));
    if (this.listeners.toReads) return this.observer(run, options).all(jobs);
    return transact(run, () => each(jobs, run, (job) => (job.source == null ? null : read(job, run))));
  }

  toEntities(dtos: unknown, target: Target, given: Options, async: boolean): unknown {
    if (!isNamed(target)) throw misuse.batchNeedsClass(describe(target));
    if (dtos == null) return dtos;
    const options = normalise(given);
    const workshop = this.book.workshop(options);
    const run = new Run(workshop, options, async, true);
    const routeFor = (dto: unknown, index: number): Route =>
      workshop.rootFor(options?.dtoClass ?? (inside(index, () => ownClassOf(dto)) as Class), target);
    const jobs = transact(run, () =>
      Array.from(incomingItems(dtos, workshop.limits), (source, index) => ({
        route: routeFor(source, index),
        source,
        target: undefined,
      })),
    ) as Job[];
    if (this.observesWrites(options)) return this.observer(run, options).all(jobs);
    return transact(run, () => writeAll(jobs, run, true));
  }

  private anyToDto(
    target: Target,
    entity: unknown,
    options: TransferOptions | undefined,
    async: boolean,
  ): unknown {
    if (entity == null && isNamed(target)) return entity;
    if (typeof entity === 'function') throw misuse.swapped();
    const workshop = this.book.workshop(options);
    const run = new Run(workshop, options, async, false);
    const { route, target: dto } = readJob(target, entity, options, workshop);
    return this.listeners.toReads
      ? this.observe(run, options, route, entity, dto)
      : readOne(route, entity, dto, run);
  }

  private observe(
    run: Run,
    options: TransferOptions | undefined,
    route: Route,
    source: unknown,
    target?: object,
  ): unknown {
    return this.observer(run, options).one({ route, source, target });
  }

  private observesWrites(options: TransferOptions | undefined): boolean {
    return this.listeners.toWrites || options?.onChanges !== undefined;
  }

  private observer(run: Run, options: TransferOptions | undefined): Observer {
    return new Observer(run, options, this.listeners, this.logger);
  }
}

function normalise(options: Options): TransferOptions | undefined {
  return typeof options === 'string' ? { context: options } : (options ?? undefined);
}

/** Whether the target is a class or a key, as opposed to an object to fill. */
function isNamed(target: Target): target is Class | string {
  return typeof target === 'function' || typeof target === 'string';
}

function readJob(
  target: Target,
  source: unknown,
  options: TransferOptions | undefined,
  workshop: Workshop,
): Job {
  const filter = options?.dtoClass;
  if (!isNamed(target)) {
    checkTarget('DTO', target);
    return { route: workshop.root(filter ?? declaredClassOf(target)), source, target };
  }
  const route = workshop.root(filter ?? target);
  if (filter === undefined) return { route, source, target: undefined };
  const { dto } = workshop.root(target).link;
  return { route, source, target: dto.likely === route.link.dto.likely ? undefined : dto.create() };
}

function checkEntity(entity: object, dto: unknown, dtoClass: Class | string): object {
  const looksLikeDto = (entity as object | undefined)?.constructor === dtoClass;
  if (looksLikeDto && isRecordLike(dto)) {
    const type = classOf(dto);
    if (type !== Object && !inherits(type, dtoClass)) throw misuse.swapped();
  }
  return checkTarget('entity', entity);
}

function checked<T>(run: Run, check: (value: unknown) => T, value: unknown): T {
  return transact(run, () => check(value)) as T;
}

function ownClassOf(dto: unknown): Class {
  if (!isRecordLike(dto)) throw faults.notAnObject(dto);
  return declaredClassOf(dto);
}

function declaredClassOf(dto: object): Class {
  const type = classOf(dto);
  if (type === Object) throw misuse.plainDto();
  return type;
}
