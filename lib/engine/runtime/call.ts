import {
  type BeanFactory,
  ROW_FILTER,
  type RowFilter,
  type Transfer,
} from '../../adapters/adapter.interfaces.js';
import type { Adapters } from '../../adapters/adapters-repository.js';
import { failures } from '../../errors/transfer-messages.js';
import { isInGroups } from '../../mapping/mapping.js';
import type { AdapterUse } from '../../plan/plan.js';
import type { RecursionPath } from '../../plan/recursion-path.js';
import { isThenable } from '../../reflection/values.js';
import { ChangeLog } from './changes.js';
import type { HeldNull } from './edit.js';
import { Lookups } from './lookups.js';
import { abandon, Pending } from './pending.js';
import type { RowMoves } from './row-moves.js';
import type { RowTracker } from './row-tracker.js';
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
  /** Whether writes take an absent field for null. */
  readonly replaces: boolean;
  readonly rowFilter: RowFilter | undefined;
  /** Sees each error that a call is about to throw. */
  noticeFailure(error: Error): void;
  /** Changes whenever `findAdapter` might answer differently. NaN if that cannot be known. */
  adaptersRevision(): number;
  findAdapter(use: AdapterUse, own: Adapters | undefined): object;
}

export interface CallOptions {
  readonly context?: string | undefined;
  readonly locals?: object | undefined;
  readonly groups?: readonly string[] | undefined;
  readonly adapters?: Adapters | null | undefined;
  /** Follows a write whose rows the caller is going to store itself. */
  readonly rowTracker?: RowTracker | undefined;
  /** The ORM's handle of the transaction that those rows are stored in. */
  readonly storingIn?: object | undefined;
  /** Ends a read where a recursive DTO would come back once too often. */
  readonly recursionLimit?: RecursionPath | undefined;
  /** Throws a failure even if a listener has handled it. */
  readonly alwaysThrows?: boolean;
}

/** The retrievers of ORM plug-ins find the support's `rowFilter` on it. */
export function transferFor(options: CallOptions | undefined, rowFilter: RowFilter | undefined): Transfer {
  const transfer = { context: options?.context, locals: (options?.locals ?? {}) as Transfer['locals'] };
  if (options?.storingIn) Object.defineProperty(transfer, 'transaction', { value: options.storingIn });
  return rowFilter ? Object.defineProperty(transfer, ROW_FILTER, { value: rowFilter }) : transfer;
}

/** The undo journal is a list, newest first. With no `key`, `old` is a function that undoes the step. */
export class Undo {
  constructor(
    readonly previous: Undo | undefined,
    readonly target: object | undefined,
    readonly key: string | undefined,
    readonly old: unknown,
  ) {}
}

/** What the objects of one batch share. It is made only for calls that need it. */
class Shared {
  comparisons = 0;
  /** The target for each source, by kind of target. */
  readonly seen = new Map<object, Map<object, unknown>>();
}

/** The state of one transfer. */
export class Call {
  depth = 0;
  undo: Undo | undefined = undefined;
  /** Where the write is in the DTO, while changes are being recorded. */
  path: string | undefined = undefined;
  log: ChangeLog | undefined = undefined;
  /** The stored item that each DTO has been matched to, and the kind of target that it is. */
  reservations: Map<object, { readonly identity: object; readonly entity: object }> | undefined = undefined;
  heldNulls: Map<object, HeldNull[]> | undefined = undefined;
  lookups: Lookups | undefined = undefined;
  moves: RowMoves | undefined = undefined;
  /** Where a read is, if it goes only to some depth. Such a read makes a tree, even of a cycle. */
  declare recursion: RecursionPath | undefined;
  /** Set where the write starts from a new entity, and so has no stored row to lose. */
  onlyCreates = false;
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
    return (this.sharedState ??= new Shared());
  }

  get transfer(): Transfer {
    return (this.transferState ??= transferFor(this.options, this.environment.rowFilter));
  }

  get rowTracker(): RowTracker | undefined {
    return this.options?.rowTracker;
  }

  get scheduler(): Scheduler {
    this.waiting = true;
    return (this.schedulerState ??= new Scheduler());
  }

  /** Whether this call names one of a field's groups, if it has any. */
  isIn(groups: readonly string[] | undefined): boolean {
    return isInGroups(groups, this.options?.groups);
  }

  /** `root` is the path of this call's object. */
  recordChanges(root: string): void {
    this.path = root;
    this.log = new ChangeLog(root);
  }

  onRollback(undo: () => void): void {
    this.undo = new Undo(this.undo, undefined, undefined, undo);
  }

  /** A call for one object of this batch, which can fail by itself. */
  branch(): Call {
    const call = new Call(this.environment, this.options, this.async, this.writes);
    call.sharedState = this.shared;
    call.transferState = this.transfer;
    call.lookups = this.lookups ??= new Lookups(this.async, this.transfer);
    return call;
  }

  /** Gives a pending value for a promise, and any other value as it is. */
  resolve(value: unknown): unknown {
    return isThenable(value) ? this.wait(value) : value;
  }

  wait(promise: PromiseLike<unknown>): Pending {
    if (!this.async) {
      abandon(promise);
      throw failures.asyncRequired();
    }
    const pending = new Pending(this);
    this.scheduler.await(promise, (ok, value) => pending.settle(ok, value));
    return pending;
  }
}
