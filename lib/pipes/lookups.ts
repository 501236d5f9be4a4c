import type { EntityRetriever } from '../adapters/adapter.interfaces.js';
import { exactToken } from '../entity-model/keys.js';
import { BY_PROPERTY, type PropertyRetriever } from '../entity-model/orm-plugin.js';
import { faults } from '../errors/faults.js';
import type { Lookup } from '../plan/plan.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, nameOf } from '../reflection/classes.js';
import { isMap, isThenable } from '../reflection/values.js';
import { AdapterSlot, hasMethod, missingMethod } from './adapter-slot.js';
import { KeyIndex } from './key-index.js';
import { abandon, type Run } from './run.js';

interface Request {
  readonly key: unknown;
  entity?: unknown;
  /** Makes the error anew for each field that asks, since an error gathers its path. */
  failure?: () => unknown;
  /** Set while the answer is on its way. It never rejects, and tells whether all went well. */
  answer?: Promise<boolean> | undefined;
}

/** The keys that one call needs from one retriever, for one class. */
class Batch {
  private readonly requests = new Map<unknown, Request>();
  private unsent: Request[] = [];

  constructor(
    private readonly retriever: EntityRetriever,
    private readonly entityInterface: Class,
    private readonly entityClass: Class,
  ) {}

  request(key: unknown): Request {
    return getOrCreate(this.requests, exactToken(key), () => this.unsent[this.unsent.push({ key }) - 1]);
  }

  /** Whether asking ahead of the write saves anything. */
  gainsByPrefetch(run: Run): boolean {
    return run.async || this.retriever.retrieveByPrimaryKeys !== undefined;
  }

  send(run: Run): Promise<boolean>[] {
    const { retriever, entityInterface, entityClass, unsent } = this;
    if (unsent.length === 0) return [];
    this.unsent = [];
    if (retriever.retrieveByPrimaryKeys === undefined) {
      return unsent.flatMap((request) => {
        const ask = (): unknown =>
          retriever.retrieveByPrimaryKey(entityInterface, entityClass, request.key, run.transfer);
        return answer([request], run, ask, (entity) => void (request.entity = entity));
      });
    }
    const keys = unsent.map(({ key }) => key);
    const ask = (): unknown =>
      retriever.retrieveByPrimaryKeys?.(entityInterface, entityClass, keys, run.transfer);
    return answer(unsent, run, ask, (found) => {
      if (!isMap(found)) return () => faults.badBatchResult(found);
      const entities = [...found.values()];
      const index = new KeyIndex([...found.keys()]);
      for (const request of unsent) request.entity = entities[index.indexOf(request.key)];
      return undefined;
    });
  }
}

function answer(
  requests: readonly Request[],
  run: Run,
  ask: () => unknown,
  accept: (result: unknown) => Request['failure'],
): Promise<boolean>[] {
  const close = (failure: Request['failure']): boolean => {
    for (const request of requests) Object.assign(request, { failure, answer: undefined });
    return failure === undefined;
  };
  try {
    const result = ask();
    if (!isThenable(result)) {
      close(accept(result));
    } else if (!run.async) {
      abandon(result);
      close(faults.asyncRequired);
    } else {
      const arrival = Promise.resolve(result)
        .then(accept)
        .then(close, (error: unknown) => close(() => error));
      for (const request of requests) request.answer = arrival;
      return [arrival];
    }
  } catch (error) {
    close(() => error);
  }
  return [];
}

/** All that one call fetches. */
export class Lookups {
  private readonly batches = new Map<EntityRetriever, Map<Class | undefined, Batch>>();

  batchFor(retriever: EntityRetriever, { entity }: Lookup): Batch {
    const byClass = getOrCreate(this.batches, retriever, () => new Map<Class | undefined, Batch>());
    const entityInterface = entity?.require() as Class;
    const entityClass = entity?.concrete as Class;
    return getOrCreate(byClass, entityClass, () => new Batch(retriever, entityInterface, entityClass));
  }

  /** Asks for every key gathered so far. The promise ends when all have arrived or one has failed. */
  send(run: Run): Promise<void> | undefined {
    const answers = [...this.batches.values()].flatMap((byClass) =>
      [...byClass.values()].flatMap((batch) => batch.send(run)),
    );
    let left = answers.length;
    if (left === 0) return undefined;
    return new Promise((resolve) => {
      for (const arrival of answers) void arrival.then((ok) => (ok && --left > 0 ? undefined : resolve()));
    });
  }
}

/** Fetches the entities that one step's keys name. */
export class Fetcher {
  private readonly retriever: AdapterSlot<EntityRetriever & PropertyRetriever>;

  constructor(private readonly lookup: Lookup) {
    this.retriever = new AdapterSlot(lookup.retriever);
  }

  /** Notes a checked key ahead of the write. */
  announce(key: unknown, run: Run): void {
    const batch = this.batch(run);
    if (batch.gainsByPrefetch(run)) batch.request(key);
  }

  /** The entity for a checked key, null where it may be missing, or a pending one. */
  fetch(key: unknown, run: Run, required = this.lookup.required): unknown {
    const batch = this.batch(run);
    const request = batch.request(key);
    void batch.send(run);
    const take = (): unknown => this.take(request, required);
    return request.answer ? run.wait(request.answer).chain(take) : take();
  }

  private take({ key, entity, failure }: Request, required: boolean): unknown {
    if (failure !== undefined) throw failure();
    if (entity != null || !required) return entity ?? null;
    throw faults.notFound(this.lookup.entity ? nameOf(this.lookup.entity.declared) : 'entity', key);
  }

  private batch(run: Run): Batch {
    const retriever = this.retriever.get(run);
    checkRetriever(retriever, this.lookup);
    const keyed = retriever[BY_PROPERTY]?.(this.lookup.entity?.concrete, this.lookup.key().paths);
    return (run.shared.lookups ??= new Lookups()).batchFor(keyed ?? retriever, this.lookup);
  }
}

export function checkRetriever(retriever: object, lookup: Lookup): void {
  if (hasMethod(retriever, 'retrieveByPrimaryKeys') || hasMethod(retriever, 'retrieveByPrimaryKey')) return;
  throw missingMethod(lookup.retriever, 'retrieveByPrimaryKey');
}
