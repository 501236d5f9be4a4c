import { toGedaError } from '../errors/fault.js';
import { faults } from '../errors/faults.js';
import { rollBack } from '../pipes/journal.js';
import { each, Pending } from '../pipes/pending.js';
import type { Route } from '../pipes/route.js';
import type { Run } from '../pipes/run.js';
import { isRecordLike } from '../reflection/values.js';

/** One top-level object to transfer. */
export interface Job {
  readonly route: Route;
  readonly source: unknown;
  /** Undefined has the route create it. */
  readonly target: object | undefined;
  /** Set when this call made the target. */
  readonly fresh?: boolean;
}

/** Undoes a run, and gives the error to throw for it. */
function abort(run: Run, error: unknown): Error {
  run.scheduler.ended = true;
  rollBack(run);
  return toGedaError(error, run.writes);
}

/** Gives a run's result, as a promise if it is pending. */
function conclude(run: Run, result: unknown): unknown {
  return run.waiting && result instanceof Pending ? promiseOf(run, result) : result;
}

function promiseOf(run: Run, result: Pending): Promise<unknown> {
  return result.toPromise().catch((error: unknown) => {
    throw abort(run, error);
  });
}

/** Does the work whole, or not at all. */
export function transact(run: Run, work: () => unknown): unknown {
  try {
    return conclude(run, work());
  } catch (error) {
    throw abort(run, error);
  }
}

// Nearly every call is one of the next three, which is why they spell `transact` out and allocate no closure.

export function readOne(route: Route, entity: unknown, dto: object | undefined, run: Run): unknown {
  try {
    return conclude(run, route.read(entity, run, dto));
  } catch (error) {
    throw abort(run, error);
  }
}

export function readMany(route: Route, entities: readonly unknown[], run: Run): unknown {
  try {
    return conclude(run, route.readAll(entities, run));
  } catch (error) {
    throw abort(run, error);
  }
}

export function writeOne(route: Route, dto: unknown, entity: object | undefined, run: Run): unknown {
  try {
    const pair = entity === undefined ? route.expected : route.pairFor(entity);
    if (pair.plan.fetches || !isRecordLike(dto)) return conclude(run, fetchAndWrite(route, dto, entity, run));
    return conclude(run, entity === undefined ? pair.create(dto, run) : pair.update(dto, run, entity));
  } catch (error) {
    throw abort(run, error);
  }
}

function fetchAndWrite(route: Route, source: unknown, target: object | undefined, run: Run): unknown {
  return writeAll([{ route, source, target }], run, false);
}

export function read({ route, source, target }: Job, run: Run): unknown {
  return route.read(source, run, target);
}

export function write({ route, source, target, fresh }: Job, run: Run): unknown {
  if (!fresh || target === undefined) return route.write(source, target, run);
  if (!isRecordLike(source)) throw faults.notAnObject(source);
  return route.pairFor(target).populate(source, run, target);
}

/** Fetches, then writes. A batch gives an array and puts indexes into its paths; otherwise there is one job. */
export function writeAll(jobs: readonly Job[], run: Run, batch: boolean): unknown {
  return afterPrefetch(jobs, run, () =>
    batch ? each(jobs, run, (job) => write(job, run)) : write(jobs[0], run),
  );
}

export function afterPrefetch(jobs: readonly Job[], run: Run, next: () => unknown): unknown {
  const arrival = prefetch(jobs, run);
  return arrival === undefined ? next() : run.wait(arrival).chain(next);
}

/** Asks each retriever once for all the keys that the jobs name. It never fails. */
export function prefetch(jobs: readonly Job[], run: Run): Promise<void> | undefined {
  for (const { route, source, target } of jobs) {
    try {
      route.announce(source, run, target);
    } catch {
      // The write meets the same fault in its proper turn, and knows the path there.
      run.depth = 0;
    }
  }
  return run.shared.lookups?.send(run);
}
