import type { EntityRetriever, Transfer } from '../../adapters/adapter.interfaces.js';
import { KeyIndex, KeySet } from '../../entity-model/key-index.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Class } from '../../reflection/classes.js';
import { isMap, isThenable } from '../../reflection/values.js';
import { abandon } from './pending.js';

/** Where entities of one class come from. */
export interface Source {
  readonly retriever: EntityRetriever;
  readonly entityInterface: Class;
  readonly entityClass: Class;
}

// These are classes, since V8 may decide to make all the objects of a literal in its old generation.

/** One question to a retriever. */
export class Request {
  found: Map<unknown, unknown> | undefined = undefined;
  /** Makes the error anew for each field that asks, since an error gathers its path. */
  failure: (() => unknown) | undefined = undefined;
  /** Set while the answer is on its way. It never rejects. */
  answer: Promise<void> | undefined = undefined;
  private index: KeyIndex | undefined = undefined;

  entityFor(key: unknown): unknown {
    const { found, failure } = this;
    if (found === undefined) throw failure?.();
    if (found.has(key)) return found.get(key);
    this.index ??= new KeyIndex([...found.keys()]);
    return found.get(this.index.keys[this.index.indexOf(key)]);
  }
}

/** The keys that one call needs from one retriever, for one class. */
export class Batch {
  readonly keys = new KeySet();
  /** How many keys have been asked for. */
  sent = 0;
  /** Entities that have arrived, by their exact key. */
  found: Map<unknown, unknown> | undefined = undefined;
  /** Nearly always, one request covers all the keys. Any others stand at the position of theirs. */
  first: Request | undefined = undefined;
  later: Request[] | undefined = undefined;

  constructor(readonly source: Source) {}
}

/** A field and its batch, which others may share. */
class BatchUser {
  next: BatchUser | undefined = undefined;

  constructor(
    readonly field: object,
    readonly batch: Batch,
  ) {}
}

/** All that one call fetches. */
export class Lookups {
  users: BatchUser | undefined = undefined;
  /** Called once all that was asked for has arrived, or something has failed. */
  onArrival: (() => void) | undefined = undefined;
  private outstanding = 0;

  constructor(
    private readonly async: boolean,
    private readonly transfer: Transfer,
  ) {}

  join(field: object, source: Source): Batch {
    let batch: Batch | undefined;
    let last: BatchUser | undefined;
    for (let user = this.users; user !== undefined; last = user, user = user.next)
      if (
        user.batch.source.retriever === source.retriever &&
        user.batch.source.entityClass === source.entityClass
      )
        ({ batch } = user);
    const user = new BatchUser(field, batch ?? new Batch(source));
    if (last === undefined) this.users = user;
    else last.next = user;
    return user.batch;
  }

  /** Asks for every key gathered so far, and tells whether there is anything to wait for. */
  sendAll(): boolean {
    const before = this.outstanding;
    for (let user = this.users; user !== undefined; user = user.next) this.send(user.batch);
    return this.outstanding > before;
  }

  send(batch: Batch): void {
    const { keys } = batch.keys;
    while (batch.sent < keys.length) {
      const from = batch.sent;
      const request = new Request();
      batch.sent = batch.source.retriever.retrieveByPrimaryKeys === undefined ? from + 1 : keys.length;
      if (from === 0) batch.first = request;
      else for (let at = from; at < batch.sent; at++) (batch.later ??= [])[at] = request;
      this.ask(batch, request, batch.sent === from + 1 ? [keys[from]] : keys.slice(from));
    }
  }

  private ask(batch: Batch, request: Request, keys: unknown[]): void {
    const { retriever, entityInterface, entityClass } = batch.source;
    const key = keys[0];
    const single = retriever.retrieveByPrimaryKeys === undefined;
    const fail = (error: unknown): void => this.close(request, () => error);
    const accept = (result: unknown): void => {
      if (single) request.found = (batch.found ??= new Map()).set(key, result);
      else if (isMap(result)) request.found = result;
      batch.found ??= request.found;
      this.close(request, request.found ? undefined : () => failures.badBatchResult(result));
    };
    try {
      const result: unknown = single
        ? retriever.retrieveByPrimaryKey(entityInterface, entityClass, key, this.transfer)
        : retriever.retrieveByPrimaryKeys?.(entityInterface, entityClass, keys, this.transfer);
      if (!isThenable(result)) return accept(result);
      if (!this.async) return this.close(request, (abandon(result), failures.asyncRequired));
      request.answer = Promise.resolve(result).then(accept, fail);
      this.outstanding++;
    } catch (error) {
      fail(error);
    }
  }

  private close(request: Request, failure: Request['failure']): void {
    request.failure = failure;
    if (request.answer === undefined) return;
    request.answer = undefined;
    const { onArrival } = this;
    if (--this.outstanding > 0 && failure === undefined) return;
    this.onArrival = undefined;
    onArrival?.();
  }
}
