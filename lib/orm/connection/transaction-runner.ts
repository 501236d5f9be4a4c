import { AsyncLocalStorage } from 'node:async_hooks';
import { getOrCreate } from '../../reflection/caches.js';
import type { RowFinder } from '../fetch/orm-retriever.js';
import type { Connection, Session } from './connection.js';

/** A write that is under way. What its converters, rules and callbacks ask of the database goes through it. */
interface RunningWrite {
  readonly identity: object;
  readonly transaction: unknown;
  readonly finder: RowFinder;
  readonly locksReads: boolean;
  readonly outer: RunningWrite | undefined;
  ended: boolean;
}

/** Runs the application's code in such a way that what it asks of the database joins the work. */
export type JoinTransaction = <T>(code: () => Promise<T>) => Promise<T>;

type Work<T> = (session: Session, inTransaction: JoinTransaction) => Promise<T>;

const running = new AsyncLocalStorage<RunningWrite>();
let underWay = 0;
const queues = new WeakMap<object, SerialQueue>();

/** Decides which transaction each piece of work runs in, for one plug-in. */
export class TransactionRunner<Handle = unknown> {
  constructor(
    readonly connection: Connection<Handle>,
    private readonly currentTransaction: () => Handle | null | undefined,
  ) {}

  /** For the plug-in's retriever. */
  finder(): RowFinder {
    return this.running()?.finder ?? this.connection.finder(this.handle(undefined));
  }

  read<T>(given: unknown, work: Work<T>): Promise<T> {
    const { connection } = this;
    const handle = this.handle(given);
    if (connection.isTransaction(handle) || !connection.isSingle() || this.running())
      return work(connection.session(handle, false), (code) => code());
    // Another caller's transaction would show what it may yet roll back.
    return this.queued(() => this.run(handle, false, work));
  }

  /** Runs in the caller's transaction, or else in one of its own. */
  write<T>(given: unknown, work: Work<T>): Promise<T> {
    const { connection } = this;
    const handle = this.handle(given);
    // By default, MySQL shows a transaction the rows as they were at its first query, even once it has locked them.
    const keepsSnapshots = connection.dialect === 'mysql';
    if (connection.isTransaction(handle)) {
      const outer = this.running();
      return this.run(handle, outer?.transaction === handle ? outer.locksReads : keepsSnapshots, work);
    }
    const transact = (): Promise<T> =>
      connection.transact(handle, (own) => this.run(own, false, work), keepsSnapshots);
    return connection.isSingle() && !this.running() ? this.queued(transact) : transact();
  }

  private handle(given: unknown): Handle {
    const handle = given ?? this.running()?.transaction ?? this.currentTransaction();
    return (handle as Handle | null | undefined) ?? this.connection.usual();
  }

  private running(): RunningWrite | undefined {
    let write = running.getStore();
    while (write !== undefined && (write.ended || write.identity !== this.connection.identity))
      write = write.outer;
    return write;
  }

  private queued<T>(work: () => Promise<T>): Promise<T> {
    return getOrCreate(queues, this.connection.identity, () => new SerialQueue()).add(work);
  }

  private async run<T>(transaction: Handle, locksReads: boolean, work: Work<T>): Promise<T> {
    const session = this.connection.session(transaction, locksReads);
    // A connection runs one query at a time, and none may follow the end of its transaction.
    const queries = new SerialQueue();
    const finder = {
      ...session.finder,
      find: ((...args) => queries.add(() => session.finder.find(...args))) as RowFinder['find'],
    };
    const write = {
      identity: this.connection.identity,
      transaction,
      finder,
      locksReads,
      outer: running.getStore(),
      ended: false,
    };
    const inTransaction: JoinTransaction = (code) => runAsPartOf(write, code);
    const start = (): Promise<T> => work(session, inTransaction);
    try {
      return await (this.connection.hasListeners(transaction) ? inTransaction(start) : start());
    } finally {
      write.ended = true;
      await queries.add(() => Promise.resolve());
    }
  }
}

async function runAsPartOf<T>(write: RunningWrite, code: () => Promise<T>): Promise<T> {
  underWay++;
  try {
    return await running.run(write, code);
  } finally {
    // While it is on, every promise of the process pays for it.
    if (--underWay === 0) running.disable();
  }
}

class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();

  add<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }
}
