import { exactToken } from '../entity-model/keys.js';
import { type Segment, within } from '../errors/fault.js';
import { faults } from '../errors/faults.js';
import { mistakes } from '../errors/mistakes.js';
import type { Step } from '../plan/plan.js';
import { mistakeAt } from '../plan/problems.js';
import { relationOf } from '../plan/property.js';
import { describe, isObject } from '../reflection/values.js';
import { reportValue } from './changes.js';
import { claim } from './claims.js';
import { entriesOf, type Entry, isMapLike, itemsOf } from './containers.js';
import { ItemMatcher } from './item-matcher.js';
import {
  arrange,
  commitItems,
  itemsIn,
  type Order,
  reportItems,
  storedItems,
  type Sync,
} from './item-sync.js';
import { assign } from './journal.js';
import { commitEntries, filledMap } from './map-containers.js';
import { matchByKey, matchByMatcher, type Matches, NEW } from './matching.js';
import { editContainer, type Place, readRelation, requireLoaded } from './paths.js';
import { after, each, type Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Route } from './route.js';
import { guardChildren, unmatched } from './row-guards.js';
import type { Run } from './run.js';
import { sendable } from './sendable.js';

/** A map of nested DTOs: from a map's values, from its keys, or from a collection. */
export class MapPipe implements Pipe<'map'> {
  private readonly matcher: ItemMatcher;

  constructor(
    readonly step: Step<'map'>,
    readonly route: Route,
  ) {
    this.matcher = new ItemMatcher(step, route);
  }

  read(entity: object, run: Run): unknown {
    const { path, itemKey, keysAreItems, dtoContainer, where } = this.step;
    return after(readRelation(path.hops, 0, entity, run), (held) => {
      if (held == null) return held;
      const entries = itemKey ? distinct(this.keyed(itemsOf(held).filter(isObject))) : entriesOf(held);
      const read = (item: unknown): unknown => (item == null ? null : this.route.read(item, run));
      return after(each(this.nestedIn(entries), run, read, this.segmentsOf(entries)), (dtos) => {
        const converted = entries.map(([key, value], index): Entry =>
          keysAreItems ? [dtos[index], value] : [key, dtos[index]],
        );
        return sendable(filledMap(dtoContainer, converted, where), where);
      });
    });
  }

  write(value: unknown, _entity: object, holder: object, run: Run, fresh: boolean): unknown {
    const incoming = this.incoming(value ?? {}, run);
    return editContainer(this.step, value, holder, run, fresh, (current, place) =>
      this.sync(incoming, current, place, run),
    );
  }

  announce(value: unknown, run: Run): void {
    if (!this.route.fetches) return;
    for (const dto of this.nestedIn(this.incoming(value, run))) this.route.announce(dto, run);
  }

  private incoming(value: unknown, run: Run): Entry[] {
    return entriesOf(value, run.environment.limits.maxItems);
  }

  private sync(incoming: readonly Entry[], current: unknown, place: Place, run: Run): unknown {
    const { step, route } = this;
    const entries = this.storedEntries(current);
    const stored = this.nestedIn(entries);
    const segments = this.segmentsOf(incoming);

    return after(this.match(incoming, entries, segments, run), (matches) => {
      claim(route, this.nestedIn(incoming), stored, matches, run);
      this.guard(incoming, stored, matches, place, run);
      const write = (dto: unknown, index: number): unknown => {
        if (matches[index] !== NEW) return route.write(dto, stored[matches[index]], run, place);
        return after(route.write(dto, undefined, run, place), (item) =>
          this.withKey(item as object, incoming[index][0], run),
        );
      };
      return after(each(this.nestedIn(incoming), run, write, segments), (results) => {
        const sync = { stored, matches, results, segments, storedSegments: this.segmentsOf(entries) };
        const order = arrange(sync, () => false, false);
        reportItems(sync, order, run);
        if (step.itemKey) return commitItems(itemsIn(sync, order), stored, current, place, step, run);
        return commitEntries(
          this.entriesAfter(sync, order, incoming, entries, run),
          current,
          place,
          step,
          run,
        );
      });
    });
  }

  private guard(
    incoming: readonly Entry[],
    stored: unknown[],
    matches: Matches,
    place: Place,
    run: Run,
  ): void {
    const relation = relationOf(place.property);
    const { itemKey, matchBy } = this.step;
    if (relation === undefined || itemKey === undefined) return;
    const added = incoming.filter((_, index) => matches[index] === NEW);
    const keys =
      matchBy.length > 0
        ? this.matcher.storedKeys(this.nestedIn(added), run)
        : { paths: [itemKey.name], keys: added.map(([key]) => [key]) };
    guardChildren(relation, unmatched(stored, matches), keys, run);
  }

  private match(
    incoming: readonly Entry[],
    stored: readonly Entry[],
    segments: readonly Segment[] | undefined,
    run: Run,
  ): Matches | Pending {
    const { where, itemKey, keysAreItems, matchBy } = this.step;
    const rules = { where, rejectUnknown: false, segments };
    if (keysAreItems || matchBy.length > 0)
      return this.matcher.match(this.nestedIn(incoming), this.nestedIn(stored), rules, run);
    const keys = incoming.map(([key]) => key);
    const custom = this.matcher.custom?.get(run);
    if (custom === undefined)
      return matchByKey(
        keys,
        stored.map(([key]) => key),
        rules,
      );
    // As in GeDA, a matcher gets the stored key of a map, but the whole item of a collection.
    return matchByMatcher(
      custom,
      keys,
      stored.map(([key, item]) => (itemKey ? item : key)),
      rules,
      run,
    );
  }

  private entriesAfter(
    sync: Sync,
    order: Order,
    incoming: readonly Entry[],
    stored: readonly Entry[],
    run: Run,
  ): Entry[] {
    const { keysAreItems, matchBy } = this.step;
    return order.map((index) => {
      const [key, value] = incoming[index];
      const old = stored[sync.matches[index]] as Entry | undefined;
      if (keysAreItems) {
        if (old !== undefined && value !== undefined) reportValue(run, old[1], value, index);
        return [sync.results[index], value === undefined ? old?.[1] : value];
      }
      // An item that is matched by its own fields may have moved to another key.
      if (old !== undefined && matchBy.length > 0) reportValue(run, old[0], key, { key });
      return [old === undefined || matchBy.length > 0 ? key : old[0], sync.results[index]];
    });
  }

  private storedEntries(current: unknown): Entry[] {
    const { itemKey, where } = this.step;
    if (itemKey) {
      const entries = this.keyed(storedItems(current, where));
      for (const [key, item] of entries)
        if (key === undefined && isObject(item)) requireLoaded([itemKey], item);
      return entries;
    }
    if (current == null || isMapLike(current)) return entriesOf(current ?? {});
    throw mistakeAt(
      where,
      mistakes.wrongStoredValue(describe(current), 'a map, or else entityCollectionMapKey'),
    );
  }

  /** A new item of a collection would lose its key if its DTO does not carry it. A read-only key is not the sender's to set. */
  private withKey(item: object, key: unknown, run: Run): object {
    const property = this.step.itemKey?.on(item);
    const held = property?.get(item);
    const readOnly = this.route
      .pairFor(item)
      .plan.steps.some(({ path, writes }) => !writes && path.text === property?.name);
    if (property?.writable && held == null && !readOnly && !Object.isFrozen(item))
      assign(property, item, held, key, run, true);
    return item;
  }

  private keyed(items: readonly unknown[]): Entry[] {
    return items.map((item) => [isObject(item) ? this.step.itemKey?.read(item) : undefined, item]);
  }

  private nestedIn(entries: readonly Entry[]): unknown[] {
    return entries.map((entry) => entry[this.step.keysAreItems ? 0 : 1]);
  }

  private segmentsOf(entries: readonly Entry[]): Segment[] | undefined {
    return this.step.keysAreItems ? undefined : entries.map(([key]) => ({ key }));
  }
}

/** Two items under one key would hide one of them, and writing the map back would then remove it. */
function distinct(entries: Entry[]): Entry[] {
  const seen = new Set<unknown>();
  for (const [key] of entries) {
    if (seen.has(exactToken(key))) throw within(faults.duplicateKey(key), { key });
    seen.add(exactToken(key));
  }
  return entries;
}
