import { parseDate } from '../../adapters/parse-date.js';
import { type ColumnModel, type EntityModel, keyColumnAt } from '../../entity-model/entity-model.js';
import { sameValue } from '../../reflection/equality.js';
import {
  allOf,
  anyOf,
  compares,
  type Condition,
  isIn,
  isNull,
  NEVER,
  stepsOf,
  StoredValue,
} from './condition.js';
import type { SortTerm, VisibleRows } from './row-query.js';
import { isShown, throughLink } from './shown-rows.js';

/** The sort values of one row, one for each term of the order. The primary key is among them. */
export type Position = readonly unknown[];

/** Reads the positions of the first rows that meet a condition. */
export type PositionReader = (
  condition: Condition,
  order: readonly SortTerm[],
  take: number | undefined,
) => Promise<Position[]>;

/**
 * Finds the rows after a position. One condition with OR would have the database scan an index from its start, so
 * each range has a query of its own: the ties on all the terms but the last, then on fewer, and the nulls apart.
 */
export class Keyset {
  /** Without `isExact`, the values are the entities' own, so that a time stands for its whole millisecond. */
  constructor(
    private readonly model: EntityModel,
    private readonly order: readonly SortTerm[],
    private readonly visible: VisibleRows | undefined,
    private readonly isExact: boolean,
    private readonly read: PositionReader,
  ) {}

  after(position: Position | undefined, take = Infinity): Promise<Position[]> {
    return this.among([], position, take);
  }

  /** The rows with the primary keys of some positions. */
  rowsAt(positions: readonly Position[]): Condition {
    const { model, order } = this;
    const terms = model.primaryKey.map((part) => order.findIndex(({ path }) => path === part));
    if (terms.length > 1 || this.isCut(terms[0]))
      return anyOf(positions.map((position) => allOf(terms.map((at) => this.equal(at, position[at])))));
    return isIn(
      order[terms[0]].path,
      positions.map((position) => this.sent(position[terms[0]])),
    );
  }

  /** The rows that tie with `ties` on the first terms. */
  private async among(ties: Position, position: Position | undefined, take: number): Promise<Position[]> {
    const at = ties.length;
    const isLast = at + 1 === this.order.length;
    let found = position && !isLast ? await this.among(position.slice(0, at + 1), position, take) : [];
    const tied = allOf(ties.map((value, term) => this.equal(term, value)));
    // A range has only nulls or only values, and is in the order of an index where it says nothing of them.
    const order = this.order.flatMap((term, index) =>
      index > at ? term : index < at && this.isCut(index) ? [] : { ...term, nulls: undefined },
    );
    for (const range of this.rangesAfter(at, position).filter((it) => it !== NEVER)) {
      const left = take - found.length;
      if (left === 0) break;
      const more = await this.read(allOf([tied, range]), order, left === Infinity ? undefined : left);
      found = found.concat(more.length === left ? await this.withWholeMillisecond(more, at) : more);
    }
    return found.slice(0, take);
  }

  /** A page must not end among rows whose order goes by a part of their times that no cursor can hold. */
  private async withWholeMillisecond(found: Position[], from: number): Promise<Position[]> {
    const last = found[found.length - 1];
    const cut = this.order.findIndex((_, at) => at >= from && this.isCut(at) && last[at] !== null);
    if (cut < 0 || cut + 1 === this.order.length) return found;
    const ties = last.slice(0, cut + 1);
    const before = found.filter((position) => !sameValue(position.slice(0, cut + 1), ties));
    return [...before, ...(await this.among(ties, undefined, found.length - before.length))];
  }

  private rangesAfter(at: number, position: Position | undefined): Condition[] {
    const { nulls } = this.order[at];
    const [ofNulls, ofValues] = [false, true].map((negated) =>
      this.on(at, (model, path) => isNull(model, path, negated), !negated),
    );
    if (position === undefined) return nulls === 'first' ? [ofNulls, ofValues] : [ofValues, ofNulls];
    if (position[at] === null) return nulls === 'first' ? [ofValues] : [];
    return [
      this.on(at, (_, path) => this.beyond(at, path, position[at])),
      ...(nulls === 'first' ? [] : [ofNulls]),
    ];
  }

  private equal(at: number, value: unknown): Condition {
    if (value === null) return this.on(at, isNull, true);
    return this.on(at, (_, path) =>
      this.isCut(at)
        ? allOf([compares(path, '>=', value), compares(path, '<', nextMillisecond(value))])
        : isIn(path, [this.sent(value)]),
    );
  }

  private beyond(at: number, path: string, value: unknown): Condition {
    const { descending } = this.order[at];
    const members = this.membersInOrder(this.columnAt(at));
    if (members !== undefined) {
      const index = members.findIndex((it) => String(it) === String(value));
      return isIn(path, descending ? members.slice(0, Math.max(index, 0)) : members.slice(index + 1));
    }
    if (this.isCut(at) && !descending) return compares(path, '>=', nextMillisecond(value));
    return compares(path, descending ? '<' : '>', this.sent(value));
  }

  /** MySQL sorts an enum by position and compares it as text, and Prisma compares neither enums nor booleans. */
  private membersInOrder({
    type,
    members,
    isNativeEnum,
    holder,
  }: ColumnModel): readonly unknown[] | undefined {
    const { dialect } = holder.orm;
    if (this.isExact) return dialect === 'mysql' && isNativeEnum ? members : undefined;
    return type === 'boolean' ? [false, true] : dialect === 'sqlite' ? members?.toSorted() : members;
  }

  /** A condition on a term's value, wherever that lies. */
  private on(
    at: number,
    condition: (model: EntityModel, path: string) => Condition,
    passesNull = false,
  ): Condition {
    const { relations, model, path } = stepsOf(this.model, this.order[at].path);
    return relations.reduceRight(
      (where, relation) =>
        throughLink(relation, isShown(relation.property.related(), this.visible), where, passesNull),
      condition(model, path),
    );
  }

  private sent(value: unknown): unknown {
    return this.isExact ? new StoredValue(value) : value;
  }

  private isCut(at: number): boolean {
    return !this.isExact && this.columnAt(at).type === 'timestamp';
  }

  private columnAt(at: number): ColumnModel {
    return keyColumnAt(this.model, this.order[at].path) as ColumnModel;
  }
}

function nextMillisecond(time: unknown): Date {
  return new Date(parseDate(time).getTime() + 1);
}
