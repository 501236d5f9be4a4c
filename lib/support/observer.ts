import { afterPrefetch, type Job, prefetch, read, transact, write } from '../assembler/transaction.js';
import type { Segment } from '../errors/fault.js';
import { type Change, ChangeLog } from '../pipes/changes.js';
import { rollBack } from '../pipes/journal.js';
import { inside } from '../pipes/pending.js';
import type { Run } from '../pipes/run.js';
import { isPromise } from '../reflection/values.js';
import type { DtoEvent, Listeners } from './events.js';
import type { DtoSupportOptions, TransferOptions } from './support.options.js';

/** Yields whatever may be a promise. An async call awaits it, and a sync call goes straight on. */
type Steps<T> = Generator<unknown, T, unknown>;

const SKIPPED = Symbol('skipped');

/** One call with its events and its change set. Objects go one after another, so that each can fail alone. */
export class Observer {
  private readonly side: 'Dto' | 'Entity';
  private readonly changes: Change[] = [];
  private readonly succeeded: Run[] = [];

  constructor(
    private readonly run: Run,
    private readonly options: TransferOptions | undefined,
    private readonly listeners: Listeners,
    private readonly logger: NonNullable<DtoSupportOptions['logger']>,
  ) {
    this.side = run.writes ? 'Entity' : 'Dto';
  }

  one(job: Job): unknown {
    return this.drive(this.whole([job], false));
  }

  all(jobs: readonly Job[]): unknown {
    return this.drive(this.whole(jobs, true));
  }

  private *whole(jobs: readonly Job[], batch: boolean): Steps<unknown> {
    try {
      if (batch && this.run.writes) yield prefetch(jobs, this.run);
      const results: unknown[] = [];
      for (const [index, job] of jobs.entries()) {
        const absent = batch && !this.run.writes && job.source == null;
        const result = absent ? null : yield* this.transfer(job, batch ? index : undefined);
        if (result !== SKIPPED) results.push(result);
      }
      if (this.run.writes && (batch || results.length > 0))
        this.detach(yield this.options?.onChanges?.(this.changes));
      return batch ? results : (results[0] ?? null);
    } catch (error) {
      for (const run of this.succeeded.reverse()) rollBack(run);
      throw error;
    }
  }

  private *transfer(given: Job, segment: Segment | undefined): Steps<unknown> {
    const job = this.withTarget(given);
    const run = this.run.branch();
    if (this.run.writes && this.options?.onChanges) {
      run.trail = { segment };
      run.log = new ChangeLog(run.trail);
    }
    let target: unknown = job.target ?? null;
    try {
      yield* this.emit(`on${this.side}Assembly`, job.source, target);
      target = yield transact(run, () => placed(segment, () => this.move(job, run)));
      yield* this.emit(`on${this.side}Assembled`, job.source, target);
    } catch (error) {
      rollBack(run);
      run.shared.seen.clear();
      if (!(yield* this.emit(`on${this.side}Failed`, job.source, target, error))) throw error;
      this.logger.error(error);
      return SKIPPED;
    }
    this.succeeded.push(run);
    for (const change of run.log?.changes ?? []) this.changes.push(change);
    return target;
  }

  private move(job: Job, run: Run): unknown {
    return this.run.writes ? afterPrefetch([job], run, () => write(job, run)) : read(job, run);
  }

  /** Listeners get the target before it is filled, unless only the transfer can tell what to make. */
  private withTarget(job: Job): Job {
    if (job.target !== undefined) return job;
    const { plan } = job.route.expected;
    const constructed = plan.family ?? (this.run.writes ? plan.constructEntity : plan.construct);
    const bean = constructed ? undefined : plan.link[this.run.writes ? 'entity' : 'dto'];
    return { ...job, target: bean?.create(), fresh: true };
  }

  /** Tells whether there were listeners, and all have had their say. */
  private *emit(event: DtoEvent, source: unknown, target: unknown, ...error: unknown[]): Steps<boolean> {
    const listeners = this.listeners.of(event);
    let heard = listeners.length > 0;
    for (const listener of listeners) {
      const [dto, entity] = this.run.writes ? [source, target] : [target, source];
      if (this.detach(yield listener(this.options?.context, dto, entity, ...error))) heard = false;
    }
    return heard;
  }

  /** A promise comes back only in a sync call, which cannot wait for it. */
  private detach(outcome: unknown): boolean {
    if (isPromise(outcome)) outcome.catch((error: unknown) => this.logger.error(error));
    return isPromise(outcome);
  }

  private drive(steps: Steps<unknown>): unknown {
    if (this.run.async) return driveAsync(steps);
    let step = steps.next();
    while (!step.done) step = steps.next(step.value);
    return step.value;
  }
}

async function driveAsync(steps: Steps<unknown>): Promise<unknown> {
  let step = steps.next();
  while (!step.done) {
    step = await Promise.resolve(step.value).then(
      (value) => steps.next(value),
      (error: unknown) => steps.throw(error),
    );
  }
  return step.value;
}

function placed(segment: Segment | undefined, work: () => unknown): unknown {
  return segment === undefined ? work() : inside(segment, work);
}
