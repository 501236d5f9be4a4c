import { AsyncLocalStorage } from 'node:async_hooks';
import type { RowFinder } from '../fetch/orm-retriever.js';
import type { Session } from './connection.js';
import { Turns } from './turns.js';

/** Where some code of the application runs: in which call, and whether that has paused for it. */
export interface Scope {
  readonly call: RunningCall;
  readonly isPaused: boolean;
}

const scopes = new AsyncLocalStorage<Scope>();
let scopesInUse = 0;

/** The innermost call on a database that the present code is a part of, if it has not ended. */
export function scopeOn(database: object): Scope | undefined {
  let scope = scopes.getStore();
  while (scope !== undefined && (scope.call.hasEnded || scope.call.database !== database))
    scope = scope.call.outer;
  return scope;
}

/** A call of the repository that is under way on a connection. The calls that its callbacks make join it. */
export class RunningCall<Handle = unknown> {
  readonly outer = scopes.getStore();
  /** Runs one query at a time, as a connection does. */
  readonly finder: RowFinder;
  /** Settles once its transaction or savepoint is over. */
  readonly end: Promise<void>;
  hasEnded = false;
  hasSaved = false;
  takesQueries = true;
  /** The failure of a joined call that could not be undone by itself, and so is this call's too. */
  fatal: { readonly error: unknown } | undefined = undefined;
  private takesCalls = true;
  private readonly queries = new Turns(1);
  /** The call has this turn itself, except while it pauses. */
  private readonly pause = new Turns(0);
  private readonly beside = new Set<Promise<unknown>>();
  private markEnd!: () => void;

  constructor(
    readonly database: object,
    readonly handle: Handle,
    readonly session: Session,
    readonly locksReads: boolean,
  ) {
    const find: RowFinder['find'] = (...args) => this.queries.run(() => session.finder.find(...args));
    this.finder = { ...session.finder, find };
    this.end = new Promise((resolve) => (this.markEnd = resolve));
  }

  /** Runs hooks and converters, with no statement of its own meanwhile. Their calls take turns, and are waited for. */
  async pauseFor<T>(code: () => Promise<T>): Promise<T> {
    this.pause.give();
    try {
      return await this.enter(true, code);
    } catch (error) {
      this.takesCalls = false;
      throw error;
    } finally {
      await this.pause.take();
      if (this.fatal) await Promise.reject(this.fatal.error as Error);
    }
  }

  /** Runs work that no query of the finder may come between. */
  undisturbed<T>(work: () => Promise<T>): Promise<T> {
    return this.queries.run(work);
  }

  /** Runs code whose calls go between this one's statements, as those of the ORM's listeners do. */
  alongside<T>(code: () => Promise<T>): Promise<T> {
    return this.enter(false, code);
  }

  /** Runs a call that comes from one of its scopes. One that comes too late runs `later`, once this has ended. */
  async admit<T>({ isPaused }: Scope, joined: () => Promise<T>, later: () => Promise<T>): Promise<T> {
    const attempt = async (): Promise<[T] | undefined> => {
      if (this.fatal) throw this.fatal.error;
      return this.takesCalls ? [await joined()] : undefined;
    };
    const attempted = isPaused ? this.pause.run(attempt) : attempt();
    if (!isPaused) this.beside.add(attempted);
    const result = await attempted.finally(() => this.beside.delete(attempted));
    return result ? result[0] : this.end.then(later);
  }

  /** No statement may follow the end of the transaction. */
  async stopTakingCalls(): Promise<void> {
    this.takesCalls = false;
    if (this.beside.size > 0) await Promise.allSettled(this.beside);
    this.takesQueries = false;
    await this.queries.run(() => Promise.resolve());
  }

  noteEnd(): void {
    this.hasEnded = true;
    this.markEnd();
    this.pause.give();
  }

  private async enter<T>(isPaused: boolean, code: () => Promise<T>): Promise<T> {
    scopesInUse++;
    try {
      return await scopes.run({ call: this, isPaused }, code);
    } finally {
      // While it is on, every promise of the process pays for it.
      if (--scopesInUse === 0) scopes.disable();
    }
  }
}
