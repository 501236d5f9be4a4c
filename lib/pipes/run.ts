import type { BeanFactory, Transfer } from '../adapters/adapter.interfaces.js';
import type { Adapters } from '../adapters/adapters-repository.js';
import type { OnRollback } from '../entity-model/orm-plugin.js';
import { faults } from '../errors/faults.js';
import type { AdapterUse } from '../plan/plan.js';
import { isPromise, isThenable } from '../reflection/values.js';
import type { ChangeLog, Trail } from './changes.js';
import type { Claim } from './claims.js';
import type { Undo } from './journal.js';
import type { Lookups } from './lookups.js';
import type { HeldNull } from './paths.js';
import { Pending } from './pending.js';
import type { RowMoves } from './row-guards.js';
import { Scheduler } from './scheduler.js';

/** Bounds on the work that one call may cause. Past one, the call fails with `LIMIT_EXCEEDED`. */
export interface Limits {
  /** How deeply a recursive mapping may nest. Default: 500. */
  readonly maxDepth: number;
  /** How many items an incoming collection may have. Default: 1,000,000. */
  readonly maxItems: number;
  /** How often one call may ask custom matchers. Default: 50,000,000. */
  readonly maxComparisons: number;
}

/** What stays the same for all calls with one registry and bean factory. */
export interface Environment {
  readonly limits: Limits;
  readonly beanFactory: BeanFactory;
  /** Changes whenever `findAdapter` might answer differently. NaN if that cannot be known. */
  adaptersRevision(): number;
  findAdapter(use: AdapterUse, own: Adapters | undefined): object;
}

export interface CallOptions {
  readonly context?: string | undefined;
  readonly locals?: object | undefined;
  readonly adapters?: Adapters | null | undefined;
}

/** What the objects of one batch share. It is made only for calls that need it. */
class Shared {
  comparisons = 0;
  lookups: Lookups | undefined = undefined;
  /** The target for each source, by kind of target. */
  readonly seen = new Map<object, Map<object, unknown>>();

  constructor(readonly transfer: Transfer) {}
}

/** The state of one transfer. */
export class Run {
  depth = 0;
  undo: Undo | undefined = undefined;
  /** Where the write is, while changes are being recorded. */
  trail: Trail | undefined = undefined;
  log: ChangeLog | undefined = undefined;
  claims: Map<object, Claim> | undefined = undefined;
  heldNulls: Map<object, HeldNull[]> | undefined = undefined;
  moves: RowMoves | undefined = undefined;
  /** Whether anything may be pending. */
  waiting = false;
  private sharedState: Shared | undefined = undefined;
  private transferState: Transfer | undefined = undefined;
  private schedulerState: Scheduler | undefined = undefined;

  constructor(
    readonly environment: Environment,
    readonly options: CallOptions | undefined,
    readonly async: boolean,
    readonly writes: boolean,
  ) {}

  get shared(): Shared {
    return (this.sharedState ??= new Shared(this.transfer));
  }

  get transfer(): Transfer {
    const { options } = this;
    return (this.transferState ??= {
      context: options?.context,
      locals: (options?.locals ?? {}) as Transfer['locals'],
    });
  }

  get scheduler(): Scheduler {
    this.waiting = true;
    return (this.schedulerState ??= new Scheduler());
  }

  /** The journal, as an ORM's hooks take it. */
  get onRollback(): OnRollback {
    return (undo) => (this.undo = { previous: this.undo, target: undefined, key: undefined, old: undo });
  }

  /** A run for one object of this batch, which can fail by itself. */
  branch(): Run {
    const run = new Run(this.environment, this.options, this.async, this.writes);
    run.sharedState = this.shared;
    run.transferState = this.transfer;
    return run;
  }

  /** Gives a pending value for a promise, and any other value as it is. */
  resolve(value: unknown): unknown {
    return isThenable(value) ? this.wait(value) : value;
  }

  wait(promise: PromiseLike<unknown>): Pending {
    if (!this.async) {
      abandon(promise);
      throw faults.asyncRequired();
    }
    const pending = new Pending(this);
    this.scheduler.await(promise, (ok, value) => pending.settle(ok, value));
    return pending;
  }
}

/** Keeps a promise that nobody will await from becoming an unhandled rejection. Other thenables may start work when asked. */
export function abandon(promise: unknown): void {
  if (isPromise(promise)) promise.catch(() => undefined);
}
