import type { ClassMapper } from '../engine/interpreter/class-mapper.js';
import type { Mapper } from '../engine/interpreter/mapper.js';
import type { Call } from '../engine/runtime/call.js';
import { rollBack } from '../engine/runtime/journal.js';
import type { Lookups } from '../engine/runtime/lookups.js';
import { each, Pending } from '../engine/runtime/pending.js';
import { toGedaError } from '../errors/transfer-failure.js';
import { failures } from '../errors/transfer-messages.js';
import { isRecordLike } from '../reflection/values.js';

/** One top-level object to transfer. */
export interface Job {
  readonly mapper: Mapper;
  readonly source: unknown;
  /** Undefined has the mapper create it. */
  readonly target: object | undefined;
  /** Set when this call made the target. */
  readonly fresh?: boolean;
}

/** Undoes a call, and gives the error to throw for it. */
function abort(call: Call, error: unknown): Error {
  call.scheduler.ended = true;
  rollBack(call);
  const failure = toGedaError(error, call.writes);
  call.environment.noticeFailure(failure);
  return failure;
}

/** Gives a call's result, as a promise if it is pending. */
function conclude(call: Call, result: unknown): unknown {
  return call.waiting && result instanceof Pending ? promiseOf(call, result) : result;
}

function promiseOf(call: Call, result: Pending): Promise<unknown> {
  return result.toPromise().catch((error: unknown) => {
    throw abort(call, error);
  });
}

/** Does the work whole, or not at all. */
export function allOrNothing(call: Call, work: () => unknown): unknown {
  try {
    return conclude(call, work());
  } catch (error) {
    throw abort(call, error);
  }
}

// Nearly every call is one of the next three, which is why they spell `allOrNothing` out and allocate no closure.

export function readOne(mapper: Mapper, entity: unknown, dto: object | undefined, call: Call): unknown {
  try {
    const { first } = mapper.classMappers;
    const isUsual = first !== undefined && dto === undefined && entity != null;
    return conclude(call, isUsual ? first.readAny(entity, call) : mapper.read(entity, call, dto));
  } catch (error) {
    throw abort(call, error);
  }
}

export function readMany(mapper: Mapper, entities: readonly unknown[], call: Call): unknown {
  try {
    return conclude(call, mapper.readAll(entities, call));
  } catch (error) {
    throw abort(call, error);
  }
}

export function writeOne(mapper: Mapper, dto: unknown, entity: object | undefined, call: Call): unknown {
  try {
    const classMapper = entity === undefined ? mapper.expected : mapper.classMapperFor(entity);
    if (!isRecordLike(dto)) throw failures.notAnObject(dto);
    call.onlyCreates = entity === undefined;
    const lookups = classMapper.plan.fetches
      ? (collectKeys(mapper, dto, entity, call), sendKeys(call))
      : undefined;
    if (lookups !== undefined) return writeOnArrival(lookups, classMapper, dto, entity, call);
    return conclude(call, writeWith(classMapper, dto, entity, call));
  } catch (error) {
    throw abort(call, error);
  }
}

/** Nothing has been written yet, so a plain promise will do, and the write then finds nothing pending. */
function writeOnArrival(
  lookups: Lookups,
  classMapper: ClassMapper,
  dto: object,
  entity: object | undefined,
  call: Call,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    lookups.onArrival = () => {
      try {
        resolve(conclude(call, writeWith(classMapper, dto, entity, call)));
      } catch (error) {
        reject(abort(call, error));
      }
    };
  });
}

function writeWith(classMapper: ClassMapper, dto: object, entity: object | undefined, call: Call): unknown {
  return entity === undefined ? classMapper.create(dto, call) : classMapper.write(dto, call, entity, false);
}

export function read({ mapper, source, target }: Job, call: Call): unknown {
  return mapper.read(source, call, target);
}

export function write({ mapper, source, target, fresh }: Job, call: Call): unknown {
  if (!fresh || target === undefined) return mapper.write(source, target, call);
  if (!isRecordLike(source)) throw failures.notAnObject(source);
  return mapper.classMapperFor(target).write(source, call, target, true);
}

/** Fetches, then writes. A batch gives an array and puts indexes into its paths; otherwise there is one job. */
export function writeAll(jobs: readonly Job[], call: Call, batch: boolean): unknown {
  return afterPrefetch(jobs, call, () =>
    batch ? each(jobs, call, (job) => write(job, call)) : write(jobs[0], call),
  );
}

export function afterPrefetch(jobs: readonly Job[], call: Call, next: () => unknown): unknown {
  const arrival = prefetch(jobs, call);
  return arrival === undefined ? next() : call.wait(arrival).chain(next);
}

/** Asks each retriever once for all the keys that the jobs name. It never fails. */
export function prefetch(jobs: readonly Job[], call: Call): Promise<void> | undefined {
  for (const { mapper, source, target } of jobs) collectKeys(mapper, source, target, call, jobs.length > 1);
  const lookups = sendKeys(call);
  return lookups && new Promise((resolve) => (lookups.onArrival = resolve));
}

function collectKeys(
  mapper: Mapper,
  dto: unknown,
  entity: object | undefined,
  call: Call,
  isBatch = false,
): void {
  // The repository fetches only what changes, which shows as the write goes. Its batches are all new rows.
  if (call.rowTracker !== undefined && !isBatch) return;
  const { path } = call;
  call.path = undefined;
  try {
    mapper.collectKeys(dto, call, entity);
  } catch {
    // The write meets the same fault when it gets there, and then knows the path.
    call.depth = 0;
  }
  call.path = path;
}

/** Gives the look-ups, if they have to be waited for. */
function sendKeys({ lookups }: Call): Lookups | undefined {
  return lookups?.sendAll() ? lookups : undefined;
}
