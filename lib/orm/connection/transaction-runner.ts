import { ormErrors } from '../../errors/orm-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { RowFinder } from '../fetch/orm-retriever.js';
import type { Connection } from './connection.js';
import { isCollision } from './database-errors.js';
import { RunningCall, type Scope, scopeOn } from './running-call.js';
import { Turns } from './turns.js';

type Work<T> = (call: RunningCall) => Promise<T>;

export type Reading = Pick<RunningCall, 'session' | 'alongside'>;

/** Opens a transaction or a savepoint, if any, around what runs on its handle. */
type Enclosure<Handle, T> = (inside: (handle: Handle) => Promise<T>) => Promise<T>;

/** The drivers of PostgreSQL and MySQL have this many connections unless they are told otherwise. */
const USUAL_POOL_SIZE = 10;

const MOST_ROUNDS = 20;

const turnsByPool = new WeakMap<object, Turns>();
const turnsByTransaction = new WeakMap<object, Turns>();
/** The transactions and savepoints that the repository has begun, each with the handle that it began from. */
const begun = new WeakMap<object, { readonly call: RunningCall; readonly from: unknown }>();

/** Decides which transaction each piece of work runs in, for one plug-in. */
export class TransactionRunner<Handle = unknown> {
  constructor(
    readonly connection: Connection<Handle>,
    private readonly currentTransaction: () => Handle | null | undefined,
    private readonly poolSize: number | undefined,
  ) {}

  /** For the plug-in's retriever. */
  finder(): RowFinder {
    const call = scopeOn(this.connection.identity)?.call;
    return call?.takesQueries ? call.finder : this.connection.finder(this.handleFor(undefined));
  }

  read<T>(given: unknown, work: (call: Reading) => Promise<T>): Promise<T> {
    const { connection } = this;
    const [scope, handle] = [this.scopeFor(given), this.handleFor(given)];
    const on = (it: Handle): Promise<T> => this.run(it, false, work, (inside) => inside(it));
    if (scope !== undefined)
      return scope.call.admit(
        scope,
        () => on(scope.call.handle as Handle),
        () => this.read(given, work),
      );
    // On a single connection, another caller's transaction would show what it may yet roll back.
    if (this.poolFor(handle).size === 1 && !connection.isTransaction(handle))
      return this.inTurn(handle, () => on(handle));
    return work({ session: connection.session(handle, false), alongside: (code) => code() });
  }

  /** Runs in the caller's transaction, or else in one of its own. With `undoes`, a failure leaves the caller's usable. */
  write<T>(given: unknown, work: Work<T>, undoes = false): Promise<T> {
    const { connection } = this;
    const [scope, handle] = [this.scopeFor(given), this.handleFor(given)];
    if (scope !== undefined)
      return scope.call.admit(
        scope,
        () => this.join(scope, work),
        () => this.write(given, work, undoes),
      );
    // By default, MySQL shows a transaction the rows as they were at its first query, even once it has locked them.
    const keepsSnapshots = connection.dialect === 'mysql';
    if (connection.isTransaction(handle)) {
      // No lock keeps the writes of one transaction apart, and each would undo the other's savepoints.
      const transaction = (connection.inContext?.(handle) ?? handle) as object;
      const turns = getOrCreate(turnsByTransaction, transaction, () => new Turns(1));
      const savepoint = undoes ? connection.savepointIn(handle) : undefined;
      const run = (): Promise<T> =>
        this.run(handle, keepsSnapshots, work, savepoint ?? ((inside) => inside(handle)));
      return scopeOn(connection.identity) ? run() : turns.run(run);
    }
    const checked = (own: Handle): Handle => {
      if (!connection.isTransaction(own)) throw ormErrors.noTransaction();
      return own;
    };
    return this.inTurn(handle, () =>
      this.run(handle, false, work, (inside) =>
        connection.transact(handle, (own) => inside(checked(own)), keepsSnapshots),
      ),
    );
  }

  /** Like `write`, but starts again after `hasLost` a race, or after a deadlock in a transaction of its own. */
  async race<T>(given: unknown, work: Work<T>, hasLost: (error: unknown) => boolean): Promise<T> {
    for (let round = 1; ; round++) {
      const isOwn = !this.scopeFor(given) && !this.connection.isTransaction(this.handleFor(given));
      try {
        return await this.write(given, work, true);
      } catch (error) {
        if (round === MOST_ROUNDS || !(isCollision(error) ? isOwn : hasLost(error))) throw error;
        if (isCollision(error))
          await new Promise((resolve) => setTimeout(resolve, Math.random() * 10 * round));
      }
    }
  }

  /** Runs each piece of work in a savepoint of a write that has paused, and gives the errors of those that fail. */
  attemptEach(call: RunningCall, pieces: readonly Work<void>[]): Promise<unknown[]> {
    const scope = { call, isPaused: true };
    const attemptAll = async (): Promise<unknown[]> => {
      const errors: unknown[] = [];
      for (const work of pieces)
        if (!call.fatal) await this.join(scope, work).catch((error: unknown) => errors.push(error));
      return errors;
    };
    // Once the write has failed, they are not wanted.
    return call.admit(
      scope,
      () => call.undisturbed(attemptAll),
      () => Promise.resolve([]),
    );
  }

  /** A callback may catch the failure of a write that it makes, which must then have changed no row. */
  private async join<T>({ call: outer, isPaused }: Scope, work: Work<T>): Promise<T> {
    const { connection } = this;
    const handle = outer.handle as Handle;
    const savepoint = isPaused ? connection.savepointIn(handle) : undefined;
    let own: RunningCall | undefined;
    try {
      return await this.run(
        handle,
        outer.locksReads,
        (call) => work((own = call)),
        savepoint ?? ((inside) => inside(handle)),
      );
    } catch (error) {
      // MySQL ends the whole transaction at a deadlock.
      const isLost = savepoint ? connection.dialect === 'mysql' && isCollision(error) : own?.hasSaved;
      if (isLost) outer.fatal ??= { error };
      throw error;
    } finally {
      outer.hasSaved ||= own?.hasSaved === true;
    }
  }

  private async run<T>(
    from: Handle,
    locksReads: boolean,
    work: Work<T>,
    enclose: Enclosure<Handle, T>,
  ): Promise<T> {
    const { connection } = this;
    let running: RunningCall | undefined;
    const inside = async (handle: Handle): Promise<T> => {
      // An application's wrapper may repeat the transaction.
      running?.noteEnd();
      const call = (running = new RunningCall(
        connection.identity,
        handle,
        connection.session(handle, locksReads),
        locksReads,
      ));
      if (handle !== from) begun.set(handle as object, { call, from });
      const started = connection.hasListeners(handle) ? call.alongside(() => work(call)) : work(call);
      const result = await started.finally(() => call.stopTakingCalls());
      if (call.fatal) throw call.fatal.error;
      return result;
    };
    try {
      return await enclose(inside);
    } finally {
      running?.noteEnd();
    }
  }

  /** The running call that a new one is a part of: that of the present code, or the one whose handle it has. */
  private scopeFor(given: unknown): Scope | undefined {
    const { connection } = this;
    const present = scopeOn(connection.identity);
    const handle = this.handleFor(given);
    if (present !== undefined && given == null) return present;
    for (let scope = present; scope !== undefined; scope = scope.call.outer)
      if (scope.call.handle === handle) return present;
    const { call } = begun.get((connection.inContext?.(handle) ?? handle) as object) ?? {};
    return call && !call.hasEnded ? { call, isPaused: true } : undefined;
  }

  /** A callback may have kept the handle of a transaction that is over, whose connection is another's by now. */
  private handleFor(given: unknown): Handle {
    const handle = (given ?? this.currentTransaction() ?? this.connection.usual()) as Handle;
    const former = begun.get(handle as object);
    return former?.call.hasEnded ? this.handleFor(former.from) : handle;
  }

  private poolFor(handle: Handle): { identity: object; size: number } {
    const { identity, size = USUAL_POOL_SIZE } = this.connection.poolOf(handle);
    return { identity, size: this.connection.dialect === 'sqlite' ? 1 : (this.poolSize ?? size) };
  }

  /** Transactions leave one connection free, so that a plain query in a callback does not wait for them for good. */
  private inTurn<T>(handle: Handle, work: () => Promise<T>): Promise<T> {
    // Whoever has a turn already must not wait for a second one.
    if (scopeOn(this.connection.identity)) return work();
    const { identity, size } = this.poolFor(handle);
    return getOrCreate(turnsByPool, identity, () => new Turns(Math.max(size - 1, 1))).run(work);
  }
}
