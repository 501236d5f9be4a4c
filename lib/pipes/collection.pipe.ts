import type { Step } from '../plan/plan.js';
import { relationOf } from '../plan/property.js';
import { isCollection } from '../reflection/values.js';
import { claim } from './claims.js';
import { incomingItems, itemsOf } from './containers.js';
import { checkItem, ItemMatcher } from './item-matcher.js';
import {
  arrange,
  commitItems,
  filled,
  isInStoredOrder,
  itemsIn,
  reportItems,
  storedItems,
  type Sync,
} from './item-sync.js';
import { isYes, type Matches, NEW } from './matching.js';
import { editContainer, type Place, readPath, readRelation } from './paths.js';
import { after, each, type Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Route } from './route.js';
import { guardChildren, unmatched } from './row-guards.js';
import type { Run } from './run.js';
import { sendable } from './sendable.js';

interface Incoming {
  readonly dtos: readonly unknown[];
  /** Their indexes as sent, where some were skipped. */
  readonly segments: readonly number[] | undefined;
}

/** A collection of nested DTOs. A write synchronises the entity's own container. */
export class CollectionPipe implements Pipe<'collection'> {
  private readonly matcher: ItemMatcher;

  constructor(
    readonly step: Step<'collection'>,
    readonly route: Route,
  ) {
    this.matcher = new ItemMatcher(step, route);
  }

  read(entity: object, run: Run): unknown {
    return this.readFrom(0, entity, run);
  }

  readFrom(index: number, start: unknown, run: Run): unknown {
    const { path, visible, order, dtoContainer, where } = this.step;
    return after(readRelation(path.hops, index, start, run), (collection) => {
      if (collection == null) return collection;
      const items = visible ? itemsOf(collection).filter((item) => this.shows(item)) : itemsOf(collection);
      return after(this.route.readAll(items, run) as unknown[], (dtos) => {
        const sorted = order ? sortWithNullsLast(dtos, order) : dtos;
        return sendable(filled(dtoContainer, sorted, where), where);
      });
    });
  }

  write(value: unknown, _entity: object, holder: object, run: Run, fresh: boolean): unknown {
    const incoming = this.incoming(value ?? [], run);
    return editContainer(this.step, value, holder, run, fresh, (current, place) =>
      this.sync(incoming, current, place, run),
    );
  }

  announce(value: unknown, run: Run): void {
    if (!this.route.fetches) return;
    for (const dto of this.incoming(value, run).dtos) this.route.announce(dto, run);
  }

  private shows(item: unknown): boolean {
    const { visible, where } = this.step;
    return visible === undefined || item == null || isYes(visible(item), 'filter', where);
  }

  /** Which stored items `where` shows, if there is such a filter. */
  private shownOf(stored: readonly unknown[]): boolean[] | undefined {
    return this.step.visible && stored.map((item) => this.shows(item));
  }

  private incoming(value: unknown, run: Run): Incoming {
    const { wanted, where } = this.step;
    const dtos = incomingItems(value, run.environment.limits);
    if (wanted === undefined) return { dtos, segments: undefined };
    const keep = each(dtos, run, (dto) => (checkItem(dto), isYes(wanted(dto), 'filter', where))) as boolean[];
    const segments = [...dtos.keys()].filter((index) => keep[index]);
    return { dtos: segments.map((index) => dtos[index]), segments };
  }

  claim(value: unknown, entity: object, run: Run): void {
    const { path, matchBy, where } = this.step;
    const current = matchBy.length > 0 ? readPath(path.hops, 0, entity, run) : undefined;
    if (!isCollection(current)) return;
    const stored = storedItems(current, where);
    void this.match(this.incoming(value, run), stored, this.shownOf(stored), run);
  }

  private match(
    { dtos, segments }: Incoming,
    stored: readonly unknown[],
    shown: readonly boolean[] | undefined,
    run: Run,
  ): Matches | Pending {
    const { where, rejectUnknown } = this.step;
    const candidates = shown ? stored.map((item, index) => (shown[index] ? item : undefined)) : stored;
    return after(this.matcher.match(dtos, candidates, { where, rejectUnknown, segments }, run), (matches) => {
      claim(this.route, dtos, stored, matches, run);
      return matches;
    }) as Matches | Pending;
  }

  private sync(incoming: Incoming, current: unknown, place: Place, run: Run): unknown {
    const { step, route } = this;
    const { dtos, segments } = incoming;
    const stored = storedItems(current, step.where);
    const shown = this.shownOf(stored);

    return after(this.match(incoming, stored, shown, run), (matches) => {
      this.guard(dtos, stored, matches, place, run, shown);
      const write = (dto: unknown, index: number): unknown =>
        route.write(dto, matches[index] === NEW ? undefined : stored[matches[index]], run, place);
      return after(each(dtos, run, write, segments), (results) =>
        this.commit({ stored, matches, results, segments }, current, place, run, shown),
      );
    });
  }

  /** Refuses what the ORM could store only by losing a row. */
  guard(
    dtos: readonly unknown[],
    stored: readonly unknown[],
    matches: Matches,
    { property }: Place,
    run: Run,
    shown?: readonly boolean[],
  ): void {
    const relation = relationOf(property);
    if (relation === undefined) return;
    const removed = this.step.removeMissing ? unmatched(stored, matches, shown) : [];
    const added = dtos.filter((_, index) => matches[index] === NEW);
    guardChildren(relation, removed, this.matcher.storedKeys(added, run), run);
  }

  /** Gives the container its content once the items are written. `shown` tells which stored items `where` shows. */
  commit(sync: Sync, current: unknown, place: Place, run: Run, shown?: readonly boolean[]): unknown {
    const { removeMissing, keepDtoOrder } = this.step;
    const asSent = removeMissing && !shown && !run.trail && (keepDtoOrder || isInStoredOrder(sync.matches));
    return commitItems(
      asSent ? sync.results : this.arranged(sync, shown, run),
      sync.stored,
      current,
      place,
      this.step,
      run,
    );
  }

  private arranged(sync: Sync, shown: readonly boolean[] | undefined, run: Run): unknown[] {
    const { removeMissing, keepDtoOrder } = this.step;
    const order = arrange(sync, (index) => !removeMissing || shown?.[index] === false, keepDtoOrder);
    reportItems(sync, order, run);
    return itemsIn(sync, order);
  }
}

function sortWithNullsLast(dtos: unknown[], order: (left: unknown, right: unknown) => number): unknown[] {
  return [...dtos.filter((dto) => dto !== null).sort(order), ...dtos.filter((dto) => dto === null)];
}
