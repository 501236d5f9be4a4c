import type { EntityRetriever, Transfer } from '../../adapters/adapter.interfaces.js';
import { KeyIndex } from '../../entity-model/key-index.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Class } from '../../reflection/classes.js';
import { isMap, isThenable } from '../../reflection/values.js';
import { abandon } from './pending.js';

/** The part of a call that a retriever is asked with. */
interface Asker {
  readonly async: boolean;
  readonly transfer: Transfer;
}

/** One question to a retriever, about the keys from one position up to another. */
interface Request {
  readonly from: number;
  readonly to: number;
  /** Makes the error anew for each field that asks, since an error gathers its path. */
  failure: (() => unknown) | undefined;
  /** Set while the answer is on its way. It never rejects, and tells whether all went well. */
  answer: Promise<boolean> | undefined;
}

/** The keys that one call needs from one retriever, for one class. */
export class Batch {
  readonly keys = new KeyIndex([]);
  /** By the position of their keys, as are the requests. */
  readonly entities: unknown[] = [];
  readonly requests: Request[] = [];

  constructor(
    readonly retriever: EntityRetriever,
    private readonly entityInterface: Class,
    readonly entityClass: Class,
  ) {}

  /** Asks for the keys that were added since the last time, and adds what is to be awaited to `answers`. */
  send(call: Asker, answers: Promise<boolean>[]): void {
    const { requests, entities } = this;
    const { length } = this.keys.keys;
    while (requests.length < length) {
      const from = requests.length;
      const to = this.retriever.retrieveByPrimaryKeys === undefined ? from + 1 : length;
      const request: Request = { from, to, failure: undefined, answer: undefined };
      while (requests.length < to) entities[requests.push(request) - 1] = undefined;
      this.ask(request, call);
      if (request.answer !== undefined) answers.push(request.answer);
    }
  }

  private ask(request: Request, { async, transfer }: Asker): void {
    const { retriever, entityInterface, entityClass } = this;
    const keys = this.keys.keys.slice(request.from, request.to);
    const fail = (error: unknown): boolean => close(request, () => error);
    const accept = (result: unknown): boolean => {
      try {
        return close(request, this.accept(request, result));
      } catch (error) {
        return fail(error);
      }
    };
    try {
      const result: unknown =
        retriever.retrieveByPrimaryKeys === undefined
          ? retriever.retrieveByPrimaryKey(entityInterface, entityClass, keys[0], transfer)
          : retriever.retrieveByPrimaryKeys(entityInterface, entityClass, keys, transfer);
      if (!isThenable(result)) accept(result);
      else if (async) request.answer = Promise.resolve(result).then(accept, fail);
      else close(request, (abandon(result), failures.asyncRequired));
    } catch (error) {
      fail(error);
    }
  }

  private accept({ from, to }: Request, found: unknown): Request['failure'] {
    const { entities } = this;
    if (this.retriever.retrieveByPrimaryKeys === undefined) return void (entities[from] = found);
    if (!isMap(found)) return () => failures.badBatchResult(found);
    let index: KeyIndex | undefined;
    for (let position = from; position < to; position++) {
      const key = this.keys.keys[position];
      entities[position] = found.get(key);
      if (entities[position] !== undefined) continue;
      index ??= new KeyIndex([...found.keys()]);
      entities[position] = found.get(index.keys[index.indexOf(key)]);
    }
    return undefined;
  }
}

function close(request: Request, failure: Request['failure']): boolean {
  request.failure = failure;
  request.answer = undefined;
  return failure === undefined;
}

/** All that one call fetches: the batch of each field that has asked. Fields may share one. */
export type Lookups = { readonly field: object; readonly batch: Batch }[];

/** Asks for every key gathered so far. The promise ends when all have arrived or one has failed. */
export function sendAll(lookups: Lookups, call: Asker): Promise<unknown> | undefined {
  const answers: Promise<boolean>[] = [];
  for (const { batch } of lookups) batch.send(call, answers);
  let left = answers.length;
  if (left <= 1) return answers[0];
  return new Promise((resolve) => {
    const arrive = (ok: boolean): unknown => (ok && --left > 0) || resolve(ok);
    for (const answer of answers) void answer.then(arrive);
  });
}
