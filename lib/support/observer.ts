import { afterPrefetch, allOrNothing, type Job, prefetch, read, write } from '../assembler/all-or-nothing.js';
import type { Call } from '../engine/runtime/call.js';
import type { Change } from '../engine/runtime/changes.js';
import { rollBack } from '../engine/runtime/journal.js';
import { inside } from '../engine/runtime/pending.js';
import { pathTo, type Segment } from '../errors/transfer-failure.js';
import { isPromise, isThenable } from '../reflection/values.js';
import type { DtoEvent, Listeners } from './events.js';
import type { DtoSupportOptions, TransferOptions } from './support.options.js';

/** Yields whatever may be a promise. An async call awaits it, and a sync call goes straight on. */
type Steps<T> = Generator<unknown, T, unknown>;

const SKIPPED = Symbol('skipped');

/** One call with its events and its change set. Objects go one after another, so that each can fail alone. */
export class Observer {
  private readonly side: 'Dto' | 'Entity';
  private readonly succeeded: Call[] = [];

  constructor(
    private readonly call: Call,
    private readonly options: TransferOptions | undefined,
    private readonly listeners: Listeners,
    private readonly logger: NonNullable<DtoSupportOptions['logger']>,
  ) {
    this.side = call.writes ? 'Entity' : 'Dto';
  }

  one(job: Job): unknown {
    return this.drive(this.whole([job], false));
  }

  all(jobs: readonly Job[]): unknown {
    return this.drive(this.whole(jobs, true));
  }

  /** Hands over the changes of a write that ran in the call itself, since nobody listens to its events. */
  afterWrite(result: unknown): unknown {
    this.succeeded.push(this.call);
    const deliver = (entity: unknown): unknown => this.deliver(this.call.log?.changes ?? [], entity);
    return this.call.async && isPromise(result) ? result.then(deliver) : deliver(result);
  }

  private *whole(jobs: readonly Job[], batch: boolean): Steps<unknown> {
    const results: unknown[] = [];
    try {
      if (batch && this.call.writes) yield prefetch(jobs, this.call);
      for (const [index, job] of jobs.entries()) {
        const absent = batch && !this.call.writes && job.source == null;
        const result = absent ? null : yield* this.transfer(job, batch ? index : undefined);
        if (result !== SKIPPED) results.push(result);
      }
    } catch (error) {
      this.fail(error);
    }
    const result = batch ? results : (results[0] ?? null);
    if (!this.call.writes || (!batch && results.length === 0)) return result;
    return this.deliver(
      this.succeeded.flatMap(({ log }) => log?.changes ?? []),
      result,
    );
  }

  /** `onChanges` may refuse the write, by throwing. */
  private deliver(changes: Change[], result: unknown): unknown {
    try {
      const outcome: unknown = this.options?.onChanges?.(changes, this.call.transfer);
      if (!this.call.async || !isThenable(outcome)) return (this.detach(outcome), result);
      return Promise.resolve(outcome).then(
        () => result,
        (error: unknown) => this.fail(error),
      );
    } catch (error) {
      return this.fail(error);
    }
  }

  private fail(error: unknown): never {
    for (const call of this.succeeded.reverse()) rollBack(call);
    throw error;
  }

  private *transfer(given: Job, segment: Segment | undefined): Steps<unknown> {
    const job = this.withTarget(given);
    const call = this.call.branch();
    if (this.call.writes && this.options?.onChanges)
      call.recordChanges(segment === undefined ? '' : pathTo('', segment));
    let target: unknown = job.target ?? null;
    try {
      yield* this.emit(`on${this.side}Assembly`, job.source, target);
      target = yield allOrNothing(call, () => placed(segment, () => this.move(job, call)));
      yield* this.emit(`on${this.side}Assembled`, job.source, target);
    } catch (error) {
      rollBack(call);
      call.shared.seen.clear();
      const isHandled = yield* this.emit(`on${this.side}Failed`, job.source, target, error);
      if (!isHandled || call.options?.alwaysThrows) throw error;
      this.logger.error(error);
      return SKIPPED;
    }
    this.succeeded.push(call);
    return target;
  }

  private move(job: Job, call: Call): unknown {
    return this.call.writes ? afterPrefetch([job], call, () => write(job, call)) : read(job, call);
  }

  /** Listeners get the target before it is filled, unless only the transfer can tell what to make. */
  private withTarget(job: Job): Job {
    if (job.target !== undefined) return job;
    const { plan } = job.mapper.expected;
    const constructed = plan.subtypes ?? (this.call.writes ? plan.constructEntity : plan.construct);
    const bean = constructed ? undefined : plan.ref[this.call.writes ? 'entity' : 'dto'];
    return { ...job, target: bean?.create(), fresh: true };
  }

  /** Tells whether there were listeners, and all have had their say. */
  private *emit(event: DtoEvent, source: unknown, target: unknown, ...error: unknown[]): Steps<boolean> {
    const listeners = this.listeners.of(event);
    let heard = listeners.length > 0;
    for (const listener of listeners) {
      const [dto, entity] = this.call.writes ? [source, target] : [target, source];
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
    if (this.call.async) return driveAsync(steps);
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
