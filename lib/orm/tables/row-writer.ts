import type { ColumnModel, EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn, type KeyValues } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { inChunks, runsOf } from '../../reflection/lists.js';
import { isDate } from '../../reflection/values.js';
import { holdingRemoved, type Removal, type RowChanges, RowWrite } from '../changes/row-changes.js';
import type { StoredRow } from '../changes/stored-graph.js';
import type { Leeway } from '../connection/connection.js';
import { runInAnyOrder, type Step } from '../ordering/any-order.js';
import { attempt, mayPassLater } from '../ordering/attempt.js';
import { mayPointAtRemoved, removedBesides } from '../ordering/removed-targets.js';
import { type RowInTheWay, rowsInTheWay } from '../ordering/rows-in-the-way.js';
import { RowsAside, type RowValues } from '../ordering/set-aside.js';
import { COMPOSITE_CHUNK, MOST_PARAMETERS } from '../query/query-limits.js';
import { cellsOf, type LoadedRow } from './cells.js';
import { addJoinRows, type KeyReader, removeJoinRows } from './join-rows.js';
import { canShareStatement, MOST_UPDATES } from './shared-updates.js';
import {
  type Cells,
  type EntityMaker,
  PLAIN_ENTITIES,
  type RowEvent,
  type RowUpdate,
  type Tables,
} from './tables.js';
import { type Stage, usualOrder } from './usual-order.js';

/** Runs the statements for some changes, in an order that foreign keys and unique constraints allow. */
export class RowWriter {
  private readonly maker: EntityMaker;
  private unborn = new Set<object | null>();

  constructor(
    private readonly tables: Tables,
    private readonly known: Map<object, LoadedRow>,
  ) {
    this.maker = tables.entities ?? PLAIN_ENTITIES;
  }

  async save(planned: RowChanges, again: () => Promise<RowChanges>, leeway?: Leeway): Promise<void> {
    const changes = (await this.maker.announce('before', this.eventsOf(planned))) ? await again() : planned;
    const events = this.eventsOf(changes);
    const keyOf: KeyReader = (entity, model, cells) =>
      this.valuesOf(entity, this.known.get(entity)?.model ?? model, cells);
    for (const join of changes.joins) await removeJoinRows(this.tables, join, keyOf);
    await this.storeRows(changes, leeway);
    for (const join of changes.joins) await addJoinRows(this.tables, join, keyOf);
    await this.maker.announce('after', events);
  }

  /** Some cells of an entity that was loaded, fetched or inserted. */
  valuesOf(entity: object, model: EntityModel, cells: readonly string[]): KeyValues {
    const known = this.known.get(entity)?.cells;
    const keyCells = this.tables.keyCells(model);
    return cells.map(
      (cell) => known?.[cell] ?? keyPartIn(entity, model, model.primaryKey[keyCells.indexOf(cell)] ?? cell),
    );
  }

  private async storeRows(changes: RowChanges, leeway: Leeway | undefined): Promise<void> {
    const stages = usualOrder(changes);
    const start = (): void => {
      this.unborn = new Set(
        [...changes.rows.values()].flatMap(({ stored, entity }) => (stored ? [] : entity)),
      );
    };
    const asUsual = async (): Promise<void> => {
      start();
      for (const stage of stages) await this.run(stage);
    };
    const holders = [...changes.rows.values()].filter(holdingRemoved(changes));
    const inTheWay = leeway ? rowsInTheWay(changes, holders.length > 0) : [];
    if (leeway === undefined || (inTheWay.length === 0 && !mayPointAtRemoved(changes))) return asUsual();
    const refusal = await attempt(leeway, asUsual);
    if (refusal === undefined) return;
    if (!mayPassLater(refusal.error)) throw refusal.error;
    start();
    const all = [...inTheWay, ...removedBesides(inTheWay, changes)];
    const aside = new RowsAside(all, leeway, (row, values) => this.overwrite(row, values));
    await runInAnyOrder(this.stepsOf(stages, all, new Set(holders)), leeway, aside);
  }

  /** A deletion waits for the `holders`, since it might cascade to them. */
  private stepsOf(
    stages: readonly Stage[],
    inTheWay: readonly RowInTheWay[],
    holders: Set<RowWrite>,
  ): Step[] {
    const byRow = new Map(inTheWay.map((it) => [it.stored, it]));
    const areBorn = (entities: Iterable<object | null>): boolean =>
      ![...entities].some((it) => this.unborn.has(it));
    let earlier: readonly RowWrite[] = [];
    return stages.flatMap((stage): Step[] => {
      if (stage.kind === 'remove')
        return stage.removals.map((removal) => ({
          row: byRow.get(removal.row),
          isReady: () => removal.softly || holders.size === 0,
          run: () => this.remove([removal]),
        }));
      if (stage.kind === 'insert') {
        const last = earlier.slice(0, 1).map(({ entity }) => entity);
        earlier = stage.rows;
        return [{ isReady: () => areBorn(last), run: () => this.run(stage) }];
      }
      return stage.rows.map((row) => ({
        row: row.stored && byRow.get(row.stored),
        isReady: () => areBorn([row.entity, ...row.links.values()]),
        run: async (toPutBack) => {
          await this.update(
            [stage.kind === 'link' ? linksOf(row) : row],
            this.cellsOfValues(row.model, toPutBack),
          );
          holders.delete(row);
        },
      }));
    });
  }

  private run(stage: Stage): Promise<void> {
    if (stage.kind === 'remove') return this.remove(stage.removals);
    if (stage.kind === 'insert') return this.insert(stage.rows);
    return this.update(stage.kind === 'link' ? stage.rows.map(linksOf) : stage.rows);
  }

  private async overwrite({ stored, write }: RowInTheWay, values: RowValues): Promise<void> {
    const { entity, model } = stored;
    const cells = this.cellsOfValues(model, values);
    if (write?.version) cells[write.version.column.path] = write.version.from;
    const keyCells = this.tables.keyCells(model);
    const where = cellsOf(keyCells, this.valuesOf(entity, model, keyCells));
    await this.tables.update(model, { where, cells, isTop: false });
  }

  private cellsOfValues(model: EntityModel, values: RowValues): Cells {
    const cells: Cells = {};
    for (const [member, value] of values) {
      const { property } = member;
      if (property.kind !== 'relation') cells[this.cellOf(member)] = value;
      else for (const cell of this.cellsOfLink(model, property, value === null)) cells[cell] = value;
    }
    return cells;
  }

  private cellOf({ path, property }: RowProperty): string {
    const relation =
      property.kind === 'column'
        ? property.holder.properties.get(property.foreignKeyOf as string)
        : undefined;
    const own = relation?.kind === 'relation' ? this.tables.join(relation).own : [];
    return own.length === 1 ? own[0] : path;
  }

  /** A part of a composite foreign key, such as a tenant's, may be needed without the link. */
  private cellsOfLink(model: EntityModel, link: RelationModel, isCut: boolean): readonly string[] {
    const { own } = this.tables.join(link);
    const { byPath } = rowPropertiesOf(model);
    return own.filter((cell) => !isCut || own.length === 1 || byPath.get(cell)?.property.nullable !== false);
  }

  private eventsOf({ rows, removals }: RowChanges): RowEvent[] {
    const event = (kind: RowEvent['kind'], { entity, model }: RowWrite | StoredRow): RowEvent => {
      const { columns = [], links = [] } = rows.get(entity) ?? {};
      const changed = [...columns, ...links].map(([{ path }]) => path);
      return { kind, entity, model, stored: this.known.get(entity)?.cells, changed };
    };
    const written = [...rows.values()].filter(({ isChanged }) => isChanged);
    return [
      ...written.map((row) => event(row.stored ? 'Update' : 'Insert', row)),
      ...removals.map(({ row, softly }) => event(softly ? 'SoftRemove' : 'Remove', row)),
    ];
  }

  /** A link to a row that is not there yet is left empty. */
  private cellsFor({ columns, links, version, model }: RowWrite): Cells {
    const cells: Cells = {};
    for (const [column, value] of columns) cells[this.cellOf(column)] = value;
    for (const [{ property }, target] of links) {
      const { own, other } = this.tables.join(property);
      if (target && !this.unborn.has(target))
        Object.assign(cells, cellsOf(own, this.valuesOf(target, property.related(), other)));
      else for (const cell of this.cellsOfLink(model, property, true)) cells[cell] = null;
    }
    if (version) cells[version.column.path] = version.to;
    return cells;
  }

  private async update(all: readonly RowWrite[], more?: Cells): Promise<void> {
    const { tables } = this;
    const alike = (one: RowWrite, other: RowWrite): boolean =>
      one.model === other.model && [one, other].every((row) => !row.isTop && canShareStatement(row));
    for (const rows of runsOf(all, alike, () => (tables.updateMany ? MOST_UPDATES : 1))) {
      const [{ model }] = rows;
      const updates = rows
        .map((row) => this.updateOf(row, more))
        .filter(({ cells }) => Object.keys(cells).length > 0);
      if (updates.length === 0) continue;
      const isDone = await (updates.length > 1
        ? tables.updateMany?.(model, updates)
        : tables.update(model, updates[0]));
      if (!isDone) throw toGedaError(failures.staleVersion(), true);
      for (const { version, entity } of rows)
        if (version && !Object.isFrozen(entity)) version.column.put(entity, version.to);
    }
  }

  private updateOf(row: RowWrite, more: Cells | undefined): RowUpdate {
    const { model, stored, version, entity } = row;
    const keyCells = this.tables.keyCells(model);
    const cells = Object.fromEntries(
      Object.entries({ ...this.cellsFor(row), ...more }).filter(([cell]) => !keyCells.includes(cell)),
    );
    const where = cellsOf(keyCells, this.valuesOf(stored?.entity ?? entity, model, keyCells));
    // Where nothing is locked, this is what tells of another write. A time may be stored more finely than it is read.
    if (version?.from != null && !isDate(version.from)) where[version.column.path] = version.from;
    return { where, cells, isTop: row.isTop };
  }

  private async insert(all: readonly RowWrite[]): Promise<void> {
    const [{ model }] = all;
    const size =
      Math.min(this.tables.catalog.chunkSize(model), MOST_PARAMETERS) / rowPropertiesOf(model).byPath.size;
    for (const rows of inChunks(all, Math.max(1, Math.floor(size / 2)))) {
      const given = rows.map((row) => this.cellsFor(row));
      const made = await this.tables.insert(model, given, rows[0].isTop);
      rows.forEach(({ entity }, index) => {
        const cells = { ...given[index], ...made[index] };
        this.known.set(entity, { entity, model, cells });
        if (!Object.isFrozen(entity)) this.maker.fill(entity, model, cells);
      });
    }
    for (const { entity } of all) this.unborn.delete(entity);
  }

  /** Keeps the order between tables, and within a table that points at itself. */
  private async remove(removals: readonly Removal[]): Promise<void> {
    const alike = (one: Removal, other: Removal): boolean =>
      one.row.model === other.row.model && one.softly === other.softly && !other.isTop;
    const most = ({ row: { model } }: Removal): number =>
      model.orm.dialect === 'mysql' &&
      rowPropertiesOf(model).links.some(({ property }) => property.related().table === model.table)
        ? 1
        : COMPOSITE_CHUNK;
    for (const run of runsOf(removals, alike, most)) {
      const [{ model }, { softly, isTop = false }] = [run[0].row, run[0]];
      const keys = run.map(({ row }) => this.valuesOf(row.entity, model, this.tables.keyCells(model)));
      await this.tables.delete(model, keys, softly, isTop);
    }
  }
}

/** The update that gives a new row the links which its insert has left out. Its version stays. */
function linksOf({ entity, model, links, isTop }: RowWrite): RowWrite {
  const row = Object.assign(new RowWrite(entity, model, undefined, undefined), { isTop });
  for (const [link, target] of links) row.links.set(link, target);
  const column = rowPropertiesOf(model).byPath.get(model.version as string) as
    RowProperty<ColumnModel> | undefined;
  row.version = column && { column, from: undefined, to: column.valueIn(entity) ?? 1 };
  return row;
}
