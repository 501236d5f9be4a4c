import {
  type ColumnWriter,
  type ForeignKey,
  foreignKeysOf,
  writersOf,
} from '../../entity-model/foreign-keys.js';
import { keyPartIn, looseToken } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { PendingWrite } from '../changes/pending-write.js';
import type { RowWrite } from '../changes/row-changes.js';
import type { Leeway } from '../connection/connection.js';
import { isCollision } from '../connection/database-errors.js';
import { cellsOfRow, changedIn, isLinkToParent, type RowInTheWay, storedValue } from './rows-in-the-way.js';
import { MOST_TRIES, spareValues } from './spare-values.js';

/** Some cells of one row. A link has the value of its foreign key. */
export type RowValues = ReadonlyMap<RowProperty, unknown>;

/** Stores some cells, and nothing else: no listener hears of it, and the version stays. */
export type Overwrite = (row: RowInTheWay, values: RowValues) => Promise<void>;

/** How many rows of a table are looked at, for a link to point at meanwhile. */
const MOST_TARGETS = 200;

export function leewayFor(
  { session, select, visible }: PendingWrite,
  savepoint: Leeway['savepoint'] | undefined,
): Leeway | undefined {
  const keysOf: Leeway['keysOf'] = async ({ target, paths: [path] }) => {
    const [selection, matches] = [select(target, false), visible ? visible.matches(target) : []];
    selection.includePath(path);
    const query = { order: [{ path, descending: true }], take: MOST_TARGETS, withHidden: 'deleted' } as const;
    const rows = matches ? await session.read(selection, { ...query, matches }) : [];
    return rows.map((row) => keyPartIn(row, target, path));
  };
  return savepoint && { savepoint, keysOf };
}

/** Moves rows out of each other's way, where values pass round in a circle and no order of statements will do. */
export class RowsAside {
  /** For each row, the cells that have been moved, with what is to be put back where the write does not change them. */
  private readonly moved = new Map<RowInTheWay, Map<RowProperty, unknown>>();
  private readonly targets = new Map<ForeignKey, unknown[]>();
  private readonly highest = new Map<RowProperty, number>();

  constructor(
    private readonly all: readonly RowInTheWay[],
    private readonly leeway: Leeway,
    private readonly overwrite: Overwrite,
  ) {}

  /** Moves the cells that others want. Tells whether any has moved. */
  moveWanted(rows: readonly RowInTheWay[]): Promise<boolean> {
    return this.moveEach(rows, ({ wanted }) => wanted);
  }

  /** Where those have no value to spare, another column of the same index may. */
  moveOthers(rows: readonly RowInTheWay[]): Promise<boolean> {
    return this.moveEach(rows, ({ stored: { model }, write }) => {
      const isIndexed = ({ path }: RowProperty): boolean => model.uniqueKeys.flat().includes(path);
      const changed: readonly RowProperty[] = write ? changedIn(write) : rowPropertiesOf(model).links;
      return cellsOfRow(model).filter(
        (member) =>
          changed.includes(member) ||
          (write && isLinkToParent(write, member)) ||
          (isIndexed(member) && isExact(member)),
      );
    });
  }

  /** For rows that get no second try: where a wanted link has no target to spare, the row leaves by its other cells. */
  async moveForGood(rows: readonly RowInTheWay[]): Promise<void> {
    await this.moveWanted(rows);
    const isStuck = (row: RowInTheWay): boolean =>
      row.wanted.some((it) => it.property.kind === 'relation' && !this.moved.get(row)?.has(it));
    await this.moveOthers(rows.filter((row) => !row.write && isStuck(row)));
  }

  /** What has to be stored along with a row's own changes. */
  toPutBack(row: RowInTheWay | undefined): RowValues {
    return new Map([...((row && this.moved.get(row)) ?? [])].filter(([, value]) => value !== undefined));
  }

  private async moveEach(
    rows: readonly RowInTheWay[],
    membersOf: (row: RowInTheWay) => readonly RowProperty[],
  ): Promise<boolean> {
    let hasMoved = false;
    for (const row of rows)
      for (const member of membersOf(row)) hasMoved = (await this.move(row, member)) || hasMoved;
    return hasMoved;
  }

  private async move(row: RowInTheWay, member: RowProperty): Promise<boolean> {
    const { stored, write } = row;
    const { model } = stored;
    const moved = getOrCreate(this.moved, row, () => new Map<RowProperty, unknown>());
    const writers = writersOf(model, member);
    const isFixed = ({ member: { path } }: ColumnWriter): boolean =>
      model.primaryKey.includes(path) || path === model.version || path === model.softDelete;
    if (!member.property.updates || writers.some((it) => isFixed(it) || moved.has(it.member))) return false;
    const stays = write !== undefined && !writers.some((it) => changedIn(write).includes(it.member));
    const old = storedValue(stored, member) ?? (write && parentKeyOf(write, member));
    if (stays && old == null) return false;
    for await (const value of this.sparesFor(row, member, old)) {
      try {
        await this.leeway.savepoint(() => this.overwrite(row, new Map([[member, value]])));
        moved.set(member, stays ? old : undefined);
        return true;
      } catch (error) {
        // A trigger or a transformer may refuse a made-up value in any words.
        if (isCollision(error)) throw error;
      }
    }
    return false;
  }

  private async *sparesFor(
    { stored }: RowInTheWay,
    member: RowProperty,
    old: unknown,
  ): AsyncIterable<unknown> {
    const { property } = member;
    const isOwn = ({ writers }: ForeignKey): boolean => writers.flat().some((it) => it.member === member);
    const keys = foreignKeysOf(stored.model).filter(isOwn);
    if (keys.length === 0) {
      if (property.kind === 'column' && !property.isArray)
        yield* spareValues(property, old, this.nextHighest(member));
      // This comes last, since a cascade would hand it on to the rows that point at the column.
      if (property.nullable) yield null;
      return;
    }
    if (property.nullable) yield null;
    if (keys.length > 1 || keys[0].paths.length > 1) return;
    const targets = this.targets.get(keys[0]) ?? (await this.unusedTargets(keys[0], member));
    this.targets.set(keys[0], targets);
    // The next row starts where this one has stopped.
    for (let left = Math.min(targets.length, MOST_TRIES); left > 0; left--) {
      targets.push(targets.shift());
      yield targets.at(-1);
    }
  }

  private async unusedTargets(key: ForeignKey, member: RowProperty): Promise<unknown[]> {
    const used = new Set(this.valuesOf(member).map(looseToken));
    return (await this.leeway.keysOf(key)).filter((it) => it != null && !used.has(looseToken(it)));
  }

  /** Each row gets a higher number than the one before. */
  private nextHighest(member: RowProperty): number {
    const numbers = (): number[] => this.valuesOf(member).map(String).map(Number).filter(Number.isFinite);
    const highest = (this.highest.get(member) ?? numbers().reduce((most, it) => Math.max(most, it), 0)) + 1;
    this.highest.set(member, highest);
    return highest;
  }

  private valuesOf(member: RowProperty): unknown[] {
    return this.all
      .filter(({ stored }) => cellsOfRow(stored.model).includes(member))
      .flatMap(({ stored, write }) => [
        storedValue(stored, member) ?? (write && parentKeyOf(write, member)),
        write?.valueBy(writersOf(stored.model, member)),
      ]);
  }
}

/** A child's link back need not have been loaded. */
function parentKeyOf(write: RowWrite, member: RowProperty): unknown {
  const { via, links } = write;
  const { property } = member;
  if (!via || property.kind !== 'relation' || !isLinkToParent(write, member) || links.has(member as never))
    return undefined;
  return keyPartIn(via.row.entity, via.row.model, property.foreignKey?.[0] as string);
}

/** Whether what was read of a column puts back just what it held. */
function isExact({ property }: RowProperty): boolean {
  if (property.kind !== 'column') return property.kind === 'relation';
  return !property.transformed && ['text', 'integer', 'uuid', 'enum', 'boolean'].includes(property.type);
}
