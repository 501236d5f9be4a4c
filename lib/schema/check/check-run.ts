import type { Limits } from '../../engine/runtime/call.js';
import { countFailure } from '../../engine/runtime/containers.js';
import { type Issue, issues } from '../../errors/issues.js';
import type { Segment } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { isInGroups } from '../../mapping/mapping.js';

/** Gives a value's checked copy, `FAILED` or a `Later`. `at` is the value's place in what holds it. */
export type Check = (value: unknown, run: CheckRun, at: Segment | undefined) => unknown;

/** Stands for a value whose faults have been noted. */
export const FAILED = Symbol('failed');

const MOST_ISSUES = 100;

export interface Fault extends Issue {
  readonly path: readonly Segment[];
}

/** The outcome of a check that waits for a rule of the user's. */
export class Later {
  constructor(readonly outcome: Promise<unknown>) {
    // Another rule may throw first, and then nobody awaits this one.
    outcome.catch(() => undefined);
  }
}

/** The state of one body's check. */
export class CheckRun {
  readonly faults: Fault[] = [];
  /** The way to the container that is being checked. */
  path: Segment[] = [];
  depth = 0;
  /** Set once there is no point in looking further. */
  stopped = false;
  exceededLimit = false;
  /** Whether any outcome may be a `Later`. */
  waits = false;

  constructor(
    readonly limits: Limits,
    readonly groups: readonly string[],
  ) {}

  isIn(groups: readonly string[] | undefined): boolean {
    return isInGroups(groups, this.groups);
  }

  enter(at: Segment | undefined): void {
    if (at !== undefined) this.path.push(at);
  }

  leave(at: Segment | undefined): void {
    if (at !== undefined) this.path.pop();
  }

  fail(issue: Issue, ...at: (Segment | undefined)[]): typeof FAILED {
    if (this.stopped) return FAILED;
    const path = [...this.path, ...at.filter((segment) => segment !== undefined)];
    this.stopped = this.faults.push({ ...issue, path }) === MOST_ISSUES;
    return FAILED;
  }

  exceed(issue: Issue, at: Segment | undefined): typeof FAILED {
    this.exceededLimit ||= !this.stopped;
    return this.fail(issue, at);
  }

  /** Counts a level of nesting. Past the limit the check ends, since the data may be a cycle. */
  descend(at: Segment | undefined): boolean {
    if (++this.depth <= this.limits.maxDepth) return true;
    this.exceed(issues.tooDeep(failures.tooDeep(this.limits.maxDepth)), at);
    this.stopped = true;
    return false;
  }

  /** Whether a container is small enough to look into. */
  admits(count: number, maxItems: number | undefined, at: Segment | undefined): boolean {
    const failure = countFailure(count, this.limits, maxItems);
    if (failure === undefined) return true;
    this.exceed(issues.tooManyItems(failure, Math.min(maxItems ?? Infinity, this.limits.maxItems)), at);
    return false;
  }

  /** Goes on, at the present path, once a promise has settled. */
  later<T>(promise: PromiseLike<T>, next: (value: T) => unknown): Later {
    const [path, depth] = [[...this.path], this.depth];
    this.waits = true;
    const outcome = Promise.resolve(promise).then((value) => {
      [this.path, this.depth] = [path, depth];
      const result = next(value);
      return result instanceof Later ? result.outcome : result;
    });
    return new Later(outcome);
  }

  /** Goes on with an outcome now, or once it is there. */
  after(outcome: unknown, next: (outcome: unknown) => unknown): unknown {
    return outcome instanceof Later ? this.later(outcome.outcome, next) : next(outcome);
  }

  /** The same, for several. */
  afterAll(outcomes: unknown[], next: (outcomes: unknown[]) => unknown): unknown {
    if (!this.waits || !outcomes.some((outcome) => outcome instanceof Later)) return next(outcomes);
    return this.later(Promise.all(outcomes.map((it) => (it instanceof Later ? it.outcome : it))), next);
  }
}
