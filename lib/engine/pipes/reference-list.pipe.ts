import { isFilteredLink } from '../../entity-model/filtered-links.js';
import { looseToken } from '../../entity-model/keys.js';
import { sortWithNullsLast } from '../../plan/ordering.js';
import { getOrCreate } from '../../reflection/caches.js';
import { isCollection, isObject, isThenable } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { incomingItems, itemsOf } from '../runtime/containers.js';
import type { Place } from '../runtime/edit.js';
import { editContainer, plainObjectFor } from '../runtime/edit-path.js';
import { assign } from '../runtime/journal.js';
import { after, each, gather, type Pending } from '../runtime/pending.js';
import { readRelation, requireLoaded } from '../runtime/read-path.js';
import {
  arrange,
  asStored,
  commitItems,
  itemsIn,
  removedItems,
  reportItems,
  storedItems,
  type Sync,
} from './collections/item-sync.js';
import { NEW, newOnes, unmatched } from './collections/matching.js';
import { ReferencePipe } from './reference.pipe.js';
import { guardChildren, guardLinks } from './row-guards.js';

/** The keys of several related entities, which a list holds either itself or through join rows. */
export class ReferenceListPipe extends ReferencePipe {
  override read(entity: object, call: Call): unknown {
    const { path, joinRows, order } = this.field;
    const keys = after(this.ownerIn(entity, call), (owner) => {
      if (joinRows !== 'no' && isCollection(owner))
        return after(this.keysOfRows(itemsOf(owner), call), (all) =>
          (all as unknown[]).filter((key) => key != null),
        );
      return after(readRelation(path.steps, path.steps.length - 1, owner, call), (related) =>
        related == null ? related : itemsOf(related).map((item) => this.keyOf(item) ?? null),
      );
    });
    return after(
      keys as unknown[] | null,
      (all) => all && each(order ? sortWithNullsLast(all, order) : all, call, (key) => this.toDto(key, call)),
    );
  }

  override write(value: unknown, _entity: object, holder: object, call: Call, fresh: boolean): unknown {
    const { path } = this.field;
    const throughRows = this.leadsThroughRows(holder);
    const list = throughRows
      ? { ...this.field, path: { ...path, steps: path.steps.slice(0, -1) } }
      : this.field;
    return after(
      each(this.sentKeys(value ?? [], call), call, (key) => this.storedForm(key, call)),
      (keys) =>
        editContainer(list, value, holder, call, fresh, (current, place) =>
          throughRows
            ? this.syncRows(keys, current, place, call)
            : this.syncLinks(keys, current, place, call),
        ),
    );
  }

  override collectKeys(value: unknown, call: Call): void {
    for (const key of this.sentKeys(value, call)) super.collectKeys(key, call);
  }

  private sentKeys(value: unknown, call: Call): readonly unknown[] {
    return incomingItems(value, call.environment.limits, this.field.maxItems);
  }

  private leadsThroughRows(holder: object): boolean {
    const { joinRows, path } = this.field;
    if (joinRows === 'yes' || joinRows === 'no') return joinRows === 'yes';
    let held: unknown = holder;
    for (const step of path.steps.slice(0, -1))
      held = isObject(held) && !isThenable(held) ? step.read(held) : undefined;
    return held == null || isThenable(held) ? joinRows === 'likely' : isCollection(held);
  }

  private keysOfRows(rows: readonly unknown[], call: Call): unknown {
    const { name } = this.field.path.steps[this.field.path.steps.length - 1];
    return gather(
      rows.map((row) => (isFilteredLink(row, name) ? null : this.linkedKey(row, call))),
      call,
    );
  }

  private syncLinks(keys: unknown[], current: unknown, place: Place, call: Call): unknown {
    const stored = asStored(storedItems(current, this.field.where), place, call);
    const linked = stored.map((entity) => this.keyOf(entity) ?? entity);
    return after(this.fetchNew(keys, call.rowTracker ? linked : [], call), (fetched) => {
      const sync = this.match(stored, linked, fetched, (entity) => entity);
      const { relation } = place.property;
      if (relation)
        guardLinks(
          relation,
          place.owner,
          unmatched(stored, sync.matches),
          newOnes(sync.results, sync.matches) as object[],
          call,
        );
      return this.commit(sync, () => false, current, place, call);
    });
  }

  /** A row that stays is not touched. One that links to nothing is not shown, and so is not removed. */
  private syncRows(keys: unknown[], current: unknown, place: Place, call: Call): unknown {
    const { path, where } = this.field;
    const [list, link] = path.steps.slice(-2);
    const stored = asStored(storedItems(current, where), place, call);
    const newRow = (entity: unknown): object => {
      const row = list.bean?.create() ?? plainObjectFor(place, where);
      assign(link.on(row), row, undefined, entity, call, true);
      return row;
    };
    return after(this.keysOfRows(stored, call) as unknown[], (linked) => {
      stored.forEach((row, at) => linked[at] === undefined && isObject(row) && requireLoaded([link], row));
      // A linked entity may be soft-deleted, and a client must still be able to send back what it got.
      const arriving = after(this.fetchNew(keys, linked, call), (fetched) =>
        after(this.removedRows(fetched, place, call), (removed) => {
          const rowFor = (entity: unknown): object =>
            removed.get(looseToken(this.keyOf(entity))) ?? newRow(entity);
          return this.match(stored, linked, fetched, rowFor);
        }),
      );
      return after(arriving as Sync, (sync) => {
        const shown = linked.map((key) => key != null);
        const { relation } = place.property;
        if (relation) guardChildren(relation, unmatched(stored, sync.matches, shown), undefined, call);
        return this.commit(sync, (at) => !shown[at], current, place, call);
      });
    });
  }

  /** The join rows that were removed softly, by the keys that they link to. */
  private removedRows(fetched: readonly unknown[], place: Place, call: Call): Map<unknown, object> | Pending {
    const { name } = this.field.path.steps[this.field.path.steps.length - 1];
    const removed = fetched.every((it) => it instanceof Linked) ? [] : removedItems(place, [name], call);
    return after(removed, (rows) =>
      after(
        this.keysOfRows(rows, call) as unknown[],
        (keys) => new Map(rows.map((row, at) => [looseToken(keys[at]), row])),
      ),
    ) as Map<unknown, object> | Pending;
  }

  private fetchNew(keys: readonly unknown[], linked: readonly unknown[], call: Call): unknown[] | Pending {
    const known = new Set(linked.filter((key) => key != null).map(looseToken));
    return each(keys, call, (key) =>
      known.has(looseToken(key)) ? new Linked(key) : this.fetcher.fetch(key, call),
    );
  }

  /** What is linked already stays, and the keys give the order unless a read sorts them. A key is repeated only as often as it was. */
  private match(
    stored: readonly unknown[],
    linked: unknown[],
    fetched: unknown[],
    itemFor: (entity: unknown) => unknown,
  ): Sync {
    const positions = new Map<unknown, number[]>();
    for (let at = stored.length - 1; at >= 0; at--)
      if (linked[at] != null) getOrCreate(positions, looseToken(linked[at]), () => []).push(at);
    const [segments, matches]: number[][] = [[], []];
    fetched.forEach((entity, index) => {
      if (entity === null) return;
      const token = looseToken(entity instanceof Linked ? entity.key : (this.keyOf(entity) ?? entity));
      const free = positions.get(token);
      if (free?.length === 0) return;
      if (free === undefined) positions.set(token, []);
      segments.push(index);
      matches.push(free?.pop() ?? NEW);
    });
    const results = matches.map((match, at) =>
      match === NEW ? itemFor(fetched[segments[at]]) : stored[match],
    );
    return { stored, matches, results, segments };
  }

  private commit(
    sync: Sync,
    keeps: (at: number) => boolean,
    current: unknown,
    place: Place,
    call: Call,
  ): unknown {
    const order = arrange(sync, keeps, this.field.order === undefined);
    reportItems(sync, order, call);
    const container = { where: this.field.where, entityContainer: undefined };
    return commitItems(itemsIn(sync, order), sync, current, place, container, call);
  }
}

/** Stands for an entity that a row links to already, and that need not be found. */
class Linked {
  constructor(readonly key: unknown) {}
}
