import { exactToken, looseToken } from '../../entity-model/keys.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { type Segment, within } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import type { FieldPlan } from '../../plan/plan.js';
import { mistakeAt } from '../../plan/problems.js';
import { sameItems } from '../../reflection/equality.js';
import { describe, isObject } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { reportValue } from '../runtime/changes.js';
import { entriesOf, type Entry, isMapLike, itemsOf } from '../runtime/containers.js';
import type { Place } from '../runtime/edit.js';
import { editContainer } from '../runtime/edit-path.js';
import { assign } from '../runtime/journal.js';
import { after, each, type Pending } from '../runtime/pending.js';
import { readRelation, requireLoaded } from '../runtime/read-path.js';
import type { NamedKeys } from '../runtime/row-moves.js';
import { ItemMatcher } from './collections/item-matcher.js';
import {
  arrange,
  asStored,
  commitItems,
  itemsIn,
  type Order,
  removedItems,
  reportItems,
  storedItems,
  type Sync,
} from './collections/item-sync.js';
import { commitEntries, filledMap } from './collections/map-containers.js';
import { matchByKey, matchByMatcher, type Matches, NEW, newOnes, unmatched } from './collections/matching.js';
import { sendable } from './collections/sendable.js';
import type { NestedMapper, Pipe } from './pipe.js';
import { guardChildren } from './row-guards.js';

/** A map of nested DTOs: from a map's values, from its keys, or from a collection. */
export class MapPipe implements Pipe<'map'> {
  private readonly matcher: ItemMatcher;

  constructor(
    readonly field: FieldPlan<'map'>,
    readonly mapper: NestedMapper,
  ) {
    this.matcher = new ItemMatcher(field, mapper);
  }

  read(entity: object, call: Call): unknown {
    const { path, itemKey, keysAreItems, dtoContainer, where } = this.field;
    return after(readRelation(path.steps, 0, entity, call), (held) => {
      if (held == null) return held;
      const entries = itemKey ? distinct(this.keyed(itemsOf(held).filter(isObject))) : entriesOf(held);
      const read = (item: unknown): unknown => (item == null ? null : this.mapper.read(item, call));
      return after(each(this.nestedIn(entries), call, read, this.segmentsOf(entries)), (dtos) => {
        const converted = entries.map(([key, value], index): Entry =>
          keysAreItems ? [dtos[index], value] : [key, dtos[index]],
        );
        return sendable(filledMap(dtoContainer, converted, where), where);
      });
    });
  }

  write(value: unknown, _entity: object, holder: object, call: Call, fresh: boolean): unknown {
    const incoming = this.incoming(value ?? {}, call);
    return editContainer(this.field, value, holder, call, fresh, (current, place) =>
      this.sync(incoming, current, place, call),
    );
  }

  collectKeys(value: unknown, call: Call): void {
    for (const dto of this.nestedIn(this.incoming(value, call))) this.mapper.collectKeys(dto, call);
  }

  private incoming(value: unknown, call: Call): Entry[] {
    return entriesOf(value, call.environment.limits, this.field.maxItems);
  }

  private sync(incoming: readonly Entry[], current: unknown, place: Place, call: Call): unknown {
    const { field, mapper } = this;
    const entries = this.storedEntries(current, place, call);
    const stored = this.nestedIn(entries);
    const segments = this.segmentsOf(incoming);

    return after(this.match(incoming, entries, segments, call), (matches) => {
      this.matcher.reserve(this.nestedIn(incoming), stored, matches, call);
      this.guard(incoming, stored, matches, place, call);
      const writeAll = (restored: readonly unknown[]): unknown[] | Pending => {
        const write = (dto: unknown, index: number): unknown => {
          if (matches[index] !== NEW) return mapper.write(dto, stored[matches[index]], call, place);
          const old = restored[index] ?? this.movedHere(incoming[index], stored, place, call);
          return after(mapper.write(dto, old, call, place), (item) =>
            this.withKey(item as object, incoming[index][0], call),
          );
        };
        return each(this.nestedIn(incoming), call, write, segments);
      };
      const written = after(this.restoredBy(incoming, matches, place, call), writeAll);
      return after(written as unknown[], (results) => {
        const sync = { stored, matches, results, segments, storedSegments: this.segmentsOf(entries) };
        const order = arrange(sync, () => false, false);
        reportItems(sync, order, call);
        if (field.itemKey) return commitItems(itemsIn(sync, order), sync, current, place, field, call);
        const next = this.entriesAfter(sync, order, incoming, entries, call);
        const merged = call.rowTracker?.edits.itemsToHold(place, next);
        return commitEntries(merged ? distinct(merged) : next, current, place, field, call);
      });
    });
  }

  private movedHere(entry: Entry, stored: readonly unknown[], place: Place, call: Call): object | undefined {
    const [{ itemKey, matchBy }, { relation }, [dto]] = [this.field, place.property, this.nestedIn([entry])];
    return itemKey && matchBy.length === 0 && relation
      ? call.rowTracker?.rowToMove(
          relation,
          { paths: [itemKey.name], keys: [[entry[0]]] },
          dto as object,
          stored,
        )
      : this.matcher.movedHere(dto, stored, place, call);
  }

  private restoredBy(
    incoming: readonly Entry[],
    matches: Matches,
    place: Place,
    call: Call,
  ): unknown[] | Pending {
    const { itemKey, matchBy } = this.field;
    if (itemKey === undefined || matchBy.length > 0 || !matches.includes(NEW))
      return this.matcher.restoredBy(this.nestedIn(incoming), matches, place, call);
    return after(removedItems(place, [itemKey.name], call), (removed) => {
      const byKey = new Map(this.keyed(removed).map(([key, row]) => [looseToken(key), row]));
      return incoming.map(([key]) => byKey.get(looseToken(key)));
    }) as unknown[] | Pending;
  }

  private guard(
    incoming: readonly Entry[],
    stored: unknown[],
    matches: Matches,
    place: Place,
    call: Call,
  ): void {
    const { relation } = place.property;
    const { itemKey, matchBy } = this.field;
    if (relation === undefined || itemKey === undefined) return;
    const added = newOnes(incoming, matches);
    const keys = (): NamedKeys =>
      matchBy.length > 0
        ? this.matcher.storedKeys(this.nestedIn(added), call)
        : { paths: [itemKey.name], keys: added.map(([key]) => [key]) };
    guardChildren(relation, unmatched(stored, matches), keys, call);
  }

  private match(
    incoming: readonly Entry[],
    stored: readonly Entry[],
    segments: readonly Segment[] | undefined,
    call: Call,
  ): Matches | Pending {
    const { where, itemKey, keysAreItems, matchBy } = this.field;
    const rules = { where, rejectUnknown: false, segments };
    if (keysAreItems || matchBy.length > 0)
      return this.matcher.match(this.nestedIn(incoming), this.nestedIn(stored), rules, call);
    const keys = incoming.map(([key]) => key);
    const custom = this.matcher.custom?.get(call);
    // As in GeDA, a matcher gets the stored key of a map, but the whole item of a collection.
    const candidates = stored.map(([key, item]) => (custom && itemKey ? item : key));
    return custom
      ? matchByMatcher(custom, keys, candidates, rules, call)
      : matchByKey(keys, candidates, rules);
  }

  private entriesAfter(
    sync: Sync,
    order: Order,
    incoming: readonly Entry[],
    stored: readonly Entry[],
    call: Call,
  ): Entry[] {
    const { keysAreItems, matchBy } = this.field;
    return order.map((index) => {
      const [key, value] = incoming[index];
      const old = stored[sync.matches[index]] as Entry | undefined;
      if (keysAreItems) {
        if (old !== undefined && value !== undefined) reportValue(call, old[1], value, index);
        return [sync.results[index], value === undefined ? old?.[1] : value];
      }
      // An item that is matched by its own fields may have moved to another key.
      if (old !== undefined && matchBy.length > 0) reportValue(call, old[0], key, { key });
      const entry = [old === undefined || matchBy.length > 0 ? key : old[0], sync.results[index]] as const;
      return old && sameItems(old, entry) ? old : entry;
    });
  }

  private storedEntries(current: unknown, place: Place, call: Call): readonly Entry[] {
    const { itemKey, where } = this.field;
    if (itemKey) {
      const entries = this.keyed(asStored(storedItems(current, where), place, call));
      for (const [key, item] of entries)
        if (key === undefined && isObject(item)) requireLoaded([itemKey], item);
      return entries;
    }
    if (current == null || isMapLike(current)) return asStored(entriesOf(current ?? {}), place, call);
    throw mistakeAt(
      where,
      mappingMessages.wrongStoredValue(describe(current), 'a map, or else entityCollectionMapKey'),
    );
  }

  /** A new item of a collection would lose its key if its DTO does not carry it. A read-only key is not the sender's to set. */
  private withKey(item: object, key: unknown, call: Call): object {
    const property = this.field.itemKey?.on(item);
    const held = property?.get(item);
    const readOnly = [...this.mapper.pipesFor(item).values()].some(
      ({ field }) => !(field.writes && call.isIn(field.writeGroups)) && field.path.text === property?.name,
    );
    if (property?.writable && held == null && !readOnly && !Object.isFrozen(item))
      assign(property, item, held, key, call, true);
    return item;
  }

  private keyed(items: readonly unknown[]): Entry[] {
    return items.map((item) => [isObject(item) ? this.field.itemKey?.read(item) : undefined, item]);
  }

  private nestedIn(entries: readonly Entry[]): unknown[] {
    return entries.map((entry) => entry[this.field.keysAreItems ? 0 : 1]);
  }

  private segmentsOf(entries: readonly Entry[]): Segment[] | undefined {
    return this.field.keysAreItems ? undefined : entries.map(([key]) => ({ key }));
  }
}

/** Two items under one key would hide one of them, and writing the map back would then remove it. */
function distinct(entries: Entry[]): Entry[] {
  const seen = new Set<unknown>();
  for (const [key] of entries) {
    if (seen.has(exactToken(key))) throw within(failures.duplicateKey(key), { key });
    seen.add(exactToken(key));
  }
  return entries;
}
