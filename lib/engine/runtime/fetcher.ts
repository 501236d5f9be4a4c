import type { EntityRetriever } from '../../adapters/adapter.interfaces.js';
import type { KeySet } from '../../entity-model/key-index.js';
import { BY_PROPERTY, type PropertyRetriever } from '../../entity-model/orm-plugin.js';
import { ormErrors } from '../../errors/orm-messages.js';
import type { TransferFailure } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Lookup } from '../../plan/plan.js';
import { type Class, type Fields, nameOf } from '../../reflection/classes.js';
import { hasMethod, isObject } from '../../reflection/values.js';
import { AdapterSlot, missingMethod } from './adapter-slot.js';
import type { Call } from './call.js';
import { type Batch, Lookups, type Request, type Source } from './lookups.js';

/** Fetches the entities that one field's keys name. */
export class Fetcher {
  private readonly retriever: AdapterSlot<EntityRetriever & PropertyRetriever>;
  private known: { readonly retriever: object; readonly source: Source } | undefined = undefined;

  constructor(private readonly lookup: Lookup) {
    this.retriever = new AdapterSlot(lookup.retriever);
  }

  /** Where to note checked keys ahead of the write, if asking early saves anything. */
  keysAhead(call: Call): KeySet | undefined {
    const { keys, source } = this.batch(call);
    return call.async || source.retriever.retrieveByPrimaryKeys !== undefined ? keys : undefined;
  }

  /** The entity for a checked key, if it has arrived under just that key. */
  fetched(key: unknown, call: Call): unknown {
    return this.batch(call).found?.get(key);
  }

  /** The entity for a checked key, null where it may be missing, or a pending one. */
  fetch(key: unknown, call: Call, required = this.lookup.required): unknown {
    const batch = this.batch(call);
    const position = batch.keys.add(key);
    if (call.rowTracker === undefined || position < batch.sent)
      return this.take(batch, position, call, required);
    // The other fields and items first get to add their keys.
    return call.wait(Promise.resolve()).chain(() => this.take(batch, position, call, required));
  }

  missing(key: unknown): TransferFailure {
    return failures.notFound(this.lookup.entity ? nameOf(this.lookup.entity.declared) : 'entity', key);
  }

  /** Whether an ORM plug-in serves the field, and no retriever of the application's own. */
  usesPlugin(call: Call): boolean {
    return BY_PROPERTY in this.retriever.get(call);
  }

  private take(batch: Batch, position: number, call: Call, required: boolean): unknown {
    const key = batch.keys.keys[position];
    if (position >= batch.sent) call.lookups?.send(batch);
    const request = (batch.later?.[position] ?? batch.first) as Request;
    const take = (): unknown => {
      const entity = request.entityFor(key);
      if (entity == null && required && this.lookup.creates) return this.create(key, call);
      if (isObject(entity))
        call.rowTracker?.fetched(entity, {
          retriever: batch.source.retriever,
          key,
          missing: () => this.missing(key),
        });
      if (entity != null || !required) return entity ?? null;
      throw this.missing(key);
    };
    return request.answer ? call.wait(request.answer).chain(take) : take();
  }

  private create(key: unknown, call: Call): unknown {
    const { model, paths } = this.lookup.key();
    if (call.rowTracker === undefined || model === undefined) throw ormErrors.createsOnlyInRepository();
    return call.wait(
      call.rowTracker.createMissing(
        model,
        paths,
        paths.length > 1 ? paths.map((path) => (key as Fields)[path]) : [key],
      ),
    );
  }

  private batch(call: Call): Batch {
    for (let user = call.lookups?.users; user !== undefined; user = user.next)
      if (user.field === this) return user.batch;
    return this.join(call);
  }

  private join(call: Call): Batch {
    const retriever = this.retriever.get(call);
    const source = this.known?.retriever === retriever ? this.known.source : this.sourceOf(retriever, call);
    return (call.lookups ??= new Lookups(call.async, call.transfer)).join(this, source);
  }

  private sourceOf(retriever: EntityRetriever & PropertyRetriever, call: Call): Source {
    const { lookup } = this;
    checkRetriever(retriever, lookup);
    const entityClass = lookup.entity?.concrete as Class;
    const keyed = retriever[BY_PROPERTY]?.(entityClass, lookup.key().paths) ?? retriever;
    const source = { retriever: keyed, entityInterface: lookup.entity?.require() as Class, entityClass };
    if (call.options?.adapters == null) this.known = { retriever, source };
    return source;
  }
}

export function checkRetriever(retriever: object, lookup: Lookup): void {
  if (hasMethod(retriever, 'retrieveByPrimaryKeys') || hasMethod(retriever, 'retrieveByPrimaryKey')) return;
  throw missingMethod(lookup.retriever, 'retrieveByPrimaryKey');
}
