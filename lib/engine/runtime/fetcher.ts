import type { EntityRetriever } from '../../adapters/adapter.interfaces.js';
import { BY_PROPERTY, type PropertyRetriever } from '../../entity-model/orm-plugin.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Lookup } from '../../plan/plan.js';
import { type Class, nameOf } from '../../reflection/classes.js';
import { AdapterSlot, hasMethod, missingMethod } from './adapter-slot.js';
import { Batch, type Lookups } from './batch.js';
import type { Call } from './call.js';

/** Fetches the entities that one field's keys name. */
export class Fetcher {
  private readonly retriever: AdapterSlot<EntityRetriever & PropertyRetriever>;

  constructor(private readonly lookup: Lookup) {
    this.retriever = new AdapterSlot(lookup.retriever);
  }

  /** Notes a checked key ahead of the write, where asking early saves anything. */
  collectKey(key: unknown, call: Call): void {
    const batch = this.batch(call);
    if (call.async || batch.retriever.retrieveByPrimaryKeys !== undefined) batch.keys.add(key);
  }

  /** The entity for a key, if it has arrived. A key that was never checked has none. */
  fetched(key: unknown, call: Call): unknown {
    const { keys, entities } = this.batch(call);
    const position = keys.exactIndexOf(key);
    return position < 0 ? undefined : entities[position];
  }

  /** The entity for a checked key, null where it may be missing, or a pending one. */
  fetch(key: unknown, call: Call, required = this.lookup.required): unknown {
    const batch = this.batch(call);
    const position = batch.keys.add(key);
    batch.send(call, []);
    const request = batch.requests[position];
    const take = (): unknown => {
      if (request.failure !== undefined) throw request.failure();
      if (batch.entities[position] != null || !required) return batch.entities[position] ?? null;
      throw failures.notFound(this.lookup.entity ? nameOf(this.lookup.entity.declared) : 'entity', key);
    };
    return request.answer ? call.wait(request.answer).chain(take) : take();
  }

  private batch(call: Call): Batch {
    const lookups = (call.shared.lookups ??= []);
    for (let index = 0; index < lookups.length; index++)
      if (lookups[index].field === this) return lookups[index].batch;
    return this.join(lookups, call);
  }

  private join(lookups: Lookups, call: Call): Batch {
    const { lookup } = this;
    const own = this.retriever.get(call);
    checkRetriever(own, lookup);
    const entityClass = lookup.entity?.concrete as Class;
    const retriever = own[BY_PROPERTY]?.(entityClass, lookup.key().paths) ?? own;
    const entityInterface = lookup.entity?.require() as Class;
    const batch =
      lookups.find(({ batch }) => batch.retriever === retriever && batch.entityClass === entityClass)
        ?.batch ?? new Batch(retriever, entityInterface, entityClass);
    lookups.push({ field: this, batch });
    return batch;
  }
}

export function checkRetriever(retriever: object, lookup: Lookup): void {
  if (hasMethod(retriever, 'retrieveByPrimaryKeys') || hasMethod(retriever, 'retrieveByPrimaryKey')) return;
  throw missingMethod(lookup.retriever, 'retrieveByPrimaryKey');
}
