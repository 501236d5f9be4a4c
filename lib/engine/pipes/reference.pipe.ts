import { looseToken } from '../../entity-model/keys.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import type { FieldPlan } from '../../plan/plan.js';
import { mistakeAt } from '../../plan/problems.js';
import { holdsOtherKey } from '../../plan/related-key.js';
import { getOrCreate } from '../../reflection/caches.js';
import { isObject } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { incomingItems, itemsOf } from '../runtime/containers.js';
import type { Place } from '../runtime/edit.js';
import { editContainer } from '../runtime/edit-path.js';
import { Fetcher } from '../runtime/fetcher.js';
import { after, each } from '../runtime/pending.js';
import { readRelation } from '../runtime/read-path.js';
import { arrange, commitItems, reportItems, storedItems } from './collections/item-sync.js';
import { NEW, newOnes, unmatched } from './collections/matching.js';
import type { Pipe } from './pipe.js';
import { relink } from './relink.js';
import { guardLinks } from './row-guards.js';

/** The key of a related entity, or the keys of several. A write fetches the entities and never changes them. */
export class ReferencePipe implements Pipe<'reference'> {
  readonly fetcher: Fetcher;

  constructor(readonly field: FieldPlan<'reference'>) {
    this.fetcher = new Fetcher(field.lookup);
  }

  read(entity: object, call: Call): unknown {
    const { steps } = this.field.path;
    const last = steps.length - 1;
    const owner = last === 0 ? entity : readRelation(steps.slice(0, last), 0, entity, call);
    return after(owner, (found) => {
      if (this.field.many || !isObject(found)) return this.readFrom(last, found, call);
      const key = this.field.lookup.key();
      const property = steps[last].on(found);
      if (holdsOtherKey(property.orm, key) && property.get(found) != null)
        throw mistakeAt(this.field.where, mappingMessages.keyNotHeld(property.name, key.paths.join(', ')));
      const known = key.peek(property, found);
      return known === undefined ? this.readFrom(last, found, call) : known;
    });
  }

  readFrom(index: number, start: unknown, call: Call): unknown {
    return after(readRelation(this.field.path.steps, index, start, call), (related) => {
      if (related == null || !this.field.many) return this.keyOf(related);
      return itemsOf(related).map((item) => this.keyOf(item) ?? null);
    });
  }

  write(value: unknown, _entity: object, holder: object, call: Call, fresh: boolean): unknown {
    if (this.field.many) return this.writeMany(value, holder, call, fresh);
    const key = value === null ? null : this.keyOfValue(value);
    return relink(this.field, this.fetcher, key, holder, call, fresh);
  }

  keyOfValue(value: unknown): unknown {
    return this.field.lookup.key().checked(value);
  }

  collectKeys(value: unknown, call: Call): void {
    for (const key of this.field.many ? incomingItems(value, call.environment.limits) : [value])
      this.fetcher.keysAhead(call)?.add(this.keyOfValue(key));
  }

  /** A relation that holds a bare key gives that key. */
  private keyOf(related: unknown): unknown {
    return isObject(related) ? this.field.lookup.key().of(related) : related;
  }

  private writeMany(value: unknown, holder: object, call: Call, fresh: boolean): unknown {
    const keys = value === null ? [] : incomingItems(value, call.environment.limits);
    const fetched = each(keys, call, (key) => this.fetcher.fetch(this.keyOfValue(key), call));
    return after(fetched, (entities) =>
      editContainer(this.field, value, holder, call, fresh, (current, place) =>
        this.sync(entities, current, place, call),
      ),
    );
  }

  /** Entities that are linked already stay, and the keys give the order. A key is repeated only as often as it was. */
  private sync(fetched: unknown[], current: unknown, place: Place, call: Call): unknown {
    const { where } = this.field;
    const stored = storedItems(current, where);
    const tokenOf = (entity: unknown): unknown => looseToken(this.keyOf(entity) ?? entity);
    const positions = new Map<unknown, number[]>();
    for (let index = stored.length - 1; index >= 0; index--)
      getOrCreate(positions, tokenOf(stored[index]), () => []).push(index);

    const [segments, matches]: number[][] = [[], []];
    fetched.forEach((entity, index) => {
      if (entity === null) return;
      const free = positions.get(tokenOf(entity));
      if (free?.length === 0) return;
      if (free === undefined) positions.set(tokenOf(entity), []);
      segments.push(index);
      matches.push(free?.pop() ?? NEW);
    });
    const results = matches.map((match, index) => (match === NEW ? fetched[segments[index]] : stored[match]));
    const { relation } = place.property;
    if (relation)
      guardLinks(relation, unmatched(stored, matches), newOnes(results, matches) as object[], call);
    const sync = { stored, matches, results, segments };
    reportItems(
      sync,
      arrange(sync, () => false, true),
      call,
    );
    return commitItems(results, sync, current, place, { where, entityContainer: undefined }, call);
  }
}
