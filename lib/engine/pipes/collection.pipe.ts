import { sortWithNullsLast } from '../../plan/ordering.js';
import type { FieldPlan } from '../../plan/plan.js';
import { isCollection } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { incomingItems, itemsOf } from '../runtime/containers.js';
import type { Place } from '../runtime/edit.js';
import { editContainer } from '../runtime/edit-path.js';
import { after, each, gatherItems, type Pending } from '../runtime/pending.js';
import { readPath, readRelation } from '../runtime/read-path.js';
import type { NamedKeys } from '../runtime/row-moves.js';
import { checkItem, ItemMatcher } from './collections/item-matcher.js';
import {
  allStay,
  arrange,
  asStored,
  commitItems,
  filled,
  isInStoredOrder,
  itemsIn,
  reportItems,
  storedItems,
  type Sync,
} from './collections/item-sync.js';
import { isYes, type Matches, NEW, newOnes, unmatched } from './collections/matching.js';
import { sendable } from './collections/sendable.js';
import { withParent } from './inverse.js';
import type { NestedMapper, Pipe } from './pipe.js';
import { guardChildren } from './row-guards.js';

interface Incoming {
  readonly dtos: readonly unknown[];
  /** Their indexes as sent, where some were skipped. */
  readonly segments: readonly number[] | undefined;
}

/** A collection of nested DTOs. A write synchronises the entity's own container. */
export class CollectionPipe implements Pipe<'collection'> {
  private readonly matcher: ItemMatcher;

  constructor(
    readonly field: FieldPlan<'collection'>,
    readonly mapper: NestedMapper,
  ) {
    this.matcher = new ItemMatcher(field, mapper);
  }

  read(entity: object, call: Call): unknown {
    return this.readFrom(0, entity, call);
  }

  readFrom(index: number, start: unknown, call: Call): unknown {
    const { path, visible } = this.field;
    return after(readRelation(path.steps, index, start, call), (collection) => {
      if (collection == null) return collection;
      const items = visible ? itemsOf(collection).filter((item) => this.shows(item)) : itemsOf(collection);
      return this.finishRead(this.mapper.readAll(items, call));
    });
  }

  /** Sorts the DTOs once they have arrived, and puts them into their container. */
  finishRead(arriving: unknown): unknown {
    const { order, dtoContainer, where } = this.field;
    return after(arriving as unknown[], (dtos) =>
      sendable(filled(dtoContainer, order ? sortWithNullsLast(dtos, order) : dtos, where), where),
    );
  }

  write(value: unknown, entity: object, holder: object, call: Call, fresh: boolean): unknown {
    const incoming = this.incoming(value ?? [], call);
    return editContainer(this.field, value, holder, call, fresh, (current, place) =>
      this.sync(incoming, entity, current, place, call),
    );
  }

  collectKeys(value: unknown, call: Call): void {
    for (const dto of this.incoming(value, call).dtos) this.mapper.collectKeys(dto, call);
  }

  private shows(item: unknown): boolean {
    const { visible, where } = this.field;
    return visible === undefined || item == null || isYes(visible(item), 'filter', where);
  }

  /** Which stored items `where` shows, if there is such a filter. */
  private shownOf(stored: readonly unknown[]): boolean[] | undefined {
    return this.field.visible && stored.map((item) => this.shows(item));
  }

  private incoming(value: unknown, call: Call): Incoming {
    const { wanted, where } = this.field;
    const dtos = incomingItems(value, call.environment.limits, this.field.maxItems);
    if (wanted === undefined) return { dtos, segments: undefined };
    const wants = (dto: unknown): boolean => (checkItem(dto), isYes(wanted(dto), 'filter', where));
    const keep = each(dtos, call, wants) as boolean[];
    const segments = [...dtos.keys()].filter((index) => keep[index]);
    return { dtos: segments.map((index) => dtos[index]), segments };
  }

  reserve(value: unknown, entity: object, call: Call): void {
    const { path, matchBy, where } = this.field;
    const current = matchBy.length > 0 ? readPath(path.steps, 0, entity, call) : undefined;
    if (!isCollection(current)) return;
    const stored = storedItems(current, where);
    void this.match(this.incoming(value, call), stored, this.shownOf(stored), call);
  }

  private match(
    { dtos, segments }: Incoming,
    stored: readonly unknown[],
    shown: readonly boolean[] | undefined,
    call: Call,
  ): Matches | Pending {
    const { where, rejectUnknown } = this.field;
    const candidates = shown ? stored.map((item, index) => (shown[index] ? item : undefined)) : stored;
    const matching = this.matcher.match(dtos, candidates, { where, rejectUnknown, segments }, call);
    const reserve = (matches: Matches): Matches => (
      this.matcher.reserve(dtos, stored, matches, call),
      matches
    );
    return after(matching, reserve) as Matches | Pending;
  }

  private sync(incoming: Incoming, entity: object, current: unknown, place: Place, call: Call): unknown {
    const { field, mapper } = this;
    const { dtos, segments } = incoming;
    const held = storedItems(current, field.where);
    const stored = asStored(held, place, call);
    const shown = this.shownOf(stored);

    return after(this.match(incoming, stored, shown, call), (matches) => {
      this.guard(dtos, stored, matches, place, call, shown);
      const writeAll = (restored: readonly unknown[]): unknown[] | Pending => {
        const write = (dto: unknown, index: number): unknown => {
          const old =
            matches[index] === NEW
              ? (restored[index] ?? this.matcher.movedHere(dto, held, place, call))
              : stored[matches[index]];
          return withParent(field, mapper.write(dto, old, call, place), old, entity, place, call);
        };
        return each(dtos, call, write, segments);
      };
      const written = after(this.matcher.restoredBy(dtos, matches, place, call), writeAll);
      return after(written as unknown[], (results) =>
        this.commit({ stored, matches, results, segments }, current, place, call, shown),
      );
    });
  }

  /** Refuses what the ORM could store only by losing a row. Items beyond the `matches` are new. */
  guard(
    dtos: readonly unknown[],
    stored: readonly unknown[],
    matches: Matches,
    { property }: Place,
    call: Call,
    shown?: readonly boolean[],
  ): void {
    const { relation } = property;
    if (relation === undefined) return;
    const adds = matches.length < dtos.length || matches.includes(NEW);
    const removes = this.field.removeMissing && stored.length > 0 && (adds || matches.length < stored.length);
    const removed = removes ? unmatched(stored, matches, shown) : [];
    const added = (): NamedKeys => this.matcher.storedKeys(newOnes(dtos, matches), call);
    guardChildren(relation, removed, adds && this.field.matchBy.length > 0 ? added : undefined, call);
  }

  /** Ends a write whose items generated code has matched and written. Without `matches`, each is where it was, or new. */
  finishWrite(
    stored: unknown[],
    matched: Matches | undefined,
    written: unknown[],
    place: Place,
    call: Call,
  ): unknown {
    const matches = matched ?? written.map((_, index) => (index < stored.length ? index : NEW));
    return after(gatherItems(written, call), (results) =>
      editContainer(this.field, results, place.owner, call, place.fresh, (current) =>
        this.commit(
          { stored, matches, results, segments: undefined, allCreated: place.fresh && stored.length === 0 },
          current,
          place,
          call,
        ),
      ),
    );
  }

  /** Gives the container its content once the items are written. `shown` tells which stored items `where` shows. */
  commit(sync: Sync, current: unknown, place: Place, call: Call, shown?: readonly boolean[]): unknown {
    const { removeMissing, keepDtoOrder } = this.field;
    if (current != null && !keepDtoOrder && allStay(sync)) return current;
    let items = sync.results;
    if (
      !removeMissing ||
      shown ||
      call.path !== undefined ||
      !(keepDtoOrder || isInStoredOrder(sync.matches))
    ) {
      const order = arrange(sync, (index) => !removeMissing || shown?.[index] === false, keepDtoOrder);
      reportItems(sync, order, call);
      items = itemsIn(sync, order);
    }
    return commitItems(items, sync, current, place, this.field, call);
  }
}
