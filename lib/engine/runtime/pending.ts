import { pathTo, type Segment, within } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { isPromise } from '../../reflection/values.js';
import type { Scheduler } from './scheduler.js';

/** The part of a call that work goes back to when it has waited. */
interface Position {
  depth: number;
  path: string | undefined;
  readonly waiting: boolean;
  readonly scheduler: Scheduler;
}

type Outcome = { readonly ok: boolean; readonly value: unknown };

/**
 * A result that is not there yet. Pipes return one only when they must, so sync and async calls share their code.
 * Unlike a promise it can be driven to its end within a sync call, and it never continues after its call has ended.
 */
export class Pending {
  private outcome: Outcome | undefined = undefined;
  private listeners: ((outcome: Outcome) => void)[] = [];

  constructor(private readonly call: Position) {}

  /** Does some work once the call stack has unwound. */
  static later(call: Position, work: () => unknown): Pending {
    const now = new Pending(call);
    now.settle(true, undefined);
    return now.chain(work);
  }

  static all(values: readonly unknown[], call: Position): Pending {
    const joined = new Pending(call);
    const results = [...values];
    let left = 1;
    const arrive = (): void => void (--left === 0 && joined.settle(true, results));
    values.forEach((value, index) => {
      if (!(value instanceof Pending)) return;
      left++;
      value.listen((outcome) => {
        if (!outcome.ok) return joined.settle(false, outcome.value);
        results[index] = outcome.value;
        arrive();
      });
    });
    arrive();
    return joined;
  }

  /** Goes on with the value, at the depth and path of this moment. */
  chain(next: (value: never) => unknown): Pending {
    const { call } = this;
    const { depth, path } = call;
    const chained = new Pending(call);
    this.listen(({ ok, value }) => {
      if (!ok) return chained.settle(false, value);
      call.depth = depth;
      call.path = path;
      let result: unknown;
      try {
        result = next(value as never);
      } catch (error) {
        return chained.settle(false, error);
      }
      chained.settle(true, result);
    });
    return chained;
  }

  within(segment: Segment): Pending {
    return this.mapError((error) => within(error, segment));
  }

  mapError(map: (error: unknown) => unknown): Pending {
    const mapped = new Pending(this.call);
    this.listen(({ ok, value }) => mapped.settle(ok, ok ? value : map(value)));
    return mapped;
  }

  settle(ok: boolean, value: unknown): void {
    if (value instanceof Pending) return value.listen((outcome) => this.settle(outcome.ok, outcome.value));
    if (this.outcome !== undefined) return;
    this.outcome = { ok, value };
    for (const listener of this.listeners.splice(0)) this.listen(listener);
  }

  /** Runs all that is queued, and gives the value. For a sync call, which waits for no promise. */
  force(): unknown {
    const { depth, path, scheduler } = this.call;
    scheduler.drain();
    Object.assign(this.call, { depth, path });
    if (this.outcome === undefined) throw failures.constructorCycle();
    if (!this.outcome.ok) throw this.outcome.value;
    return this.outcome.value;
  }

  /** For the result of a whole async call. */
  toPromise(): Promise<unknown> {
    const { scheduler } = this.call;
    return new Promise((resolve, reject) => {
      this.listen(({ ok, value }) => {
        scheduler.ended = true;
        (ok ? resolve : reject)(value);
      });
      scheduler.onArrival = () => {
        // With nothing left to arrive, what still waits is waiting for itself.
        if (scheduler.outstanding === 0 && !scheduler.ended) reject(failures.constructorCycle());
      };
      scheduler.drain();
      scheduler.onArrival();
    });
  }

  private listen(listener: (outcome: Outcome) => void): void {
    const { outcome } = this;
    if (outcome === undefined) this.listeners.push(listener);
    else this.call.scheduler.enqueue(() => listener(outcome));
  }
}

/** Goes on with a value now, or later if it is pending. */
export function after<T>(value: T | Pending, next: (value: T) => unknown): unknown {
  return value instanceof Pending ? value.chain(next) : next(value);
}

/** The values themselves, or a pending list if any of them is pending. */
export function gather<T>(values: (T | Pending)[], call: Position): T[] | Pending {
  return call.waiting && values.some((value) => value instanceof Pending)
    ? Pending.all(values, call)
    : (values as T[]);
}

/** Like `gather`, for items whose failures have not been given their index yet. */
export function gatherItems(items: unknown[], call: Position): unknown[] | Pending {
  return gather(
    items.map((item, index) => (item instanceof Pending ? item.within(index) : item)),
    call,
  );
}

/** Does some work, placing its error under a name, index or key. */
export function inside(segment: Segment, work: () => unknown): unknown {
  try {
    const result = work();
    return result instanceof Pending ? result.within(segment) : result;
  } catch (error) {
    throw within(error, segment);
  }
}

/** Works through items, placing each one's errors and changes under its index or key. */
export function each<T>(
  items: readonly T[],
  call: Position,
  work: (item: T, index: number) => unknown,
  segments?: readonly Segment[],
): unknown[] | Pending {
  const { path } = call;
  const results: unknown[] = [];
  let index = 0;
  try {
    for (; index < items.length; index++) {
      const segment = segments === undefined ? index : segments[index];
      if (path !== undefined) call.path = pathTo(path, segment);
      const result = work(items[index], index);
      results.push(call.waiting && result instanceof Pending ? result.within(segment) : result);
    }
  } catch (error) {
    throw within(error, segments === undefined ? index : segments[index]);
  }
  call.path = path;
  return gather(results, call);
}

/** Keeps a promise that nobody will await from becoming an unhandled rejection. Other thenables may start work when asked. */
export function abandon(promise: unknown): void {
  if (isPromise(promise)) promise.catch(() => undefined);
}
