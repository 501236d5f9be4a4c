import { looseToken } from '../entity-model/keys.js';
import { mistakes } from '../errors/mistakes.js';
import type { Step } from '../plan/plan.js';
import { mistakeAt } from '../plan/problems.js';
import { relationOf } from '../plan/property.js';
import { holdsOtherKey } from '../plan/related-key.js';
import { getOrCreate } from '../reflection/caches.js';
import { isObject } from '../reflection/values.js';
import { incomingItems, itemsOf } from './containers.js';
import { arrange, commitItems, reportItems, storedItems } from './item-sync.js';
import { Fetcher } from './lookups.js';
import { NEW } from './matching.js';
import { editContainer, type Place, readRelation } from './paths.js';
import { after, each } from './pending.js';
import type { Pipe } from './pipe.js';
import { relink } from './relink.js';
import { guardLinks, unmatched } from './row-guards.js';
import type { Run } from './run.js';

/** The key of a related entity, or the keys of several. A write fetches the entities and never changes them. */
export class ReferencePipe implements Pipe<'reference'> {
  private readonly fetcher: Fetcher;

  constructor(readonly step: Step<'reference'>) {
    this.fetcher = new Fetcher(step.lookup);
  }

  read(entity: object, run: Run): unknown {
    const { hops } = this.step.path;
    const last = hops.length - 1;
    const owner = last === 0 ? entity : readRelation(hops.slice(0, last), 0, entity, run);
    return after(owner, (found) => {
      if (this.step.many || !isObject(found)) return this.readFrom(last, found, run);
      const key = this.step.lookup.key();
      const property = hops[last].on(found);
      if (holdsOtherKey(property.orm, key) && property.get(found) != null)
        throw mistakeAt(this.step.where, mistakes.keyNotHeld(property.name, key.paths.join(', ')));
      const known = key.peek(property, found);
      return known === undefined ? this.readFrom(last, found, run) : known;
    });
  }

  readFrom(index: number, start: unknown, run: Run): unknown {
    return after(readRelation(this.step.path.hops, index, start, run), (related) => {
      if (related == null || !this.step.many) return this.keyOf(related);
      return itemsOf(related).map((item) => this.keyOf(item) ?? null);
    });
  }

  write(value: unknown, _entity: object, holder: object, run: Run, fresh: boolean): unknown {
    if (this.step.many) return this.writeMany(value, holder, run, fresh);
    return relink(
      this.step,
      this.fetcher,
      value === null ? null : this.keyOfValue(value),
      holder,
      run,
      fresh,
    );
  }

  keyOfValue(value: unknown): unknown {
    return this.step.lookup.key().checked(value);
  }

  announce(value: unknown, run: Run): void {
    for (const key of this.step.many ? incomingItems(value, run.environment.limits) : [value]) {
      this.fetcher.announce(this.keyOfValue(key), run);
    }
  }

  /** A relation that holds a bare key gives that key. */
  private keyOf(related: unknown): unknown {
    return isObject(related) ? this.step.lookup.key().of(related) : related;
  }

  private writeMany(value: unknown, holder: object, run: Run, fresh: boolean): unknown {
    const keys = value === null ? [] : incomingItems(value, run.environment.limits);
    return after(
      each(keys, run, (key) => this.fetcher.fetch(this.keyOfValue(key), run)),
      (fetched) => {
        return editContainer(this.step, value, holder, run, fresh, (current, place) =>
          this.sync(fetched, current, place, run),
        );
      },
    );
  }

  /** Entities that are linked already stay, and the keys give the order. A key is repeated only as often as it was. */
  private sync(fetched: unknown[], current: unknown, place: Place, run: Run): unknown {
    const { where } = this.step;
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
    const relation = relationOf(place.property);
    if (relation) guardLinks(relation, unmatched(stored, matches));
    const results = matches.map((match, index) => (match === NEW ? fetched[segments[index]] : stored[match]));
    const sync = { stored, matches, results, segments };
    const order = arrange(sync, () => false, true);
    reportItems(sync, order, run);
    return commitItems(results, stored, current, place, { where, entityContainer: undefined }, run);
  }
}
