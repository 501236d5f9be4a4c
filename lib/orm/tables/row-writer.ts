import type { ColumnModel, EntityModel } from '../../entity-model/entity-model.js';
import { keyPartIn, type KeyValues } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { groupBy, inChunks, runsOf } from '../../reflection/lists.js';
import { isDate } from '../../reflection/values.js';
import { holdingRemoved, type Removal, type RowChanges, type RowWrite } from '../changes/row-changes.js';
import type { StoredRow } from '../changes/stored-graph.js';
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

/** Runs the statements for some changes, in an order that foreign keys and unique constraints allow. */
export class RowWriter {
  private readonly maker: EntityMaker;
  private top: RowWrite | undefined = undefined;

  constructor(
    private readonly tables: Tables,
    private readonly known: Map<object, LoadedRow>,
  ) {
    this.maker = tables.entities ?? PLAIN_ENTITIES;
  }

  async save(planned: RowChanges, again: () => Promise<RowChanges>): Promise<void> {
    const changes = (await this.maker.announce('before', this.eventsOf(planned))) ? await again() : planned;
    const events = this.eventsOf(changes);
    [this.top] = changes.rows.values();
    const written = [...changes.rows.values()].filter(({ isChanged }) => isChanged);
    const inserts = written.filter(({ stored }) => !stored);
    const unborn = new Set(inserts.map(({ entity }) => entity));
    const updates = written.filter(({ stored }) => stored);
    const waits = (row: RowWrite): boolean =>
      [...row.links.values()].some((target) => target && unborn.has(target));
    const frees = (row: RowWrite): boolean => [...row.links.values()].includes(null);
    // What goes makes room for what comes, unless a row that stays has yet to let go of it.
    const isHeld = holdingRemoved(changes);
    const removesLast = updates.some((row) => isHeld(row) && waits(row));
    const [late, early] = [updates.filter(waits), updates.filter((row) => !waits(row))];
    const keyOf: KeyReader = (entity, model, cells) =>
      this.valuesOf(entity, this.known.get(entity)?.model ?? model, cells);

    for (const join of changes.joins) await removeJoinRows(this.tables, join, keyOf);
    await this.update(early.filter(isHeld));
    if (!removesLast) await this.remove(changes.removals);
    await this.update(early.filter((row) => !isHeld(row) && frees(row)));
    await this.update(early.filter((row) => !isHeld(row) && !frees(row)));
    await this.insert(inserts, unborn);
    await this.update(late);
    if (removesLast) await this.remove(changes.removals);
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

  private cellsFor({ columns, links, version, model }: RowWrite, skips?: (target: object) => boolean): Cells {
    const cells: Cells = {};
    for (const [{ path, property }, value] of columns) {
      const relation =
        property.kind === 'column'
          ? property.holder.properties.get(property.foreignKeyOf as string)
          : undefined;
      const own = relation?.kind === 'relation' ? this.tables.join(relation).own : [];
      cells[own.length === 1 ? own[0] : path] = value;
    }
    for (const [{ property }, target] of links) {
      const { own, other } = this.tables.join(property);
      if (target && !skips?.(target))
        Object.assign(cells, cellsOf(own, this.valuesOf(target, property.related(), other)));
      // A part of a composite foreign key, such as a tenant's, may be needed without the link.
      else
        for (const cell of own)
          if (own.length === 1 || rowPropertiesOf(model).byPath.get(cell)?.property.nullable !== false)
            cells[cell] = null;
    }
    if (version) cells[version.column.path] = version.to;
    return cells;
  }

  private async update(all: readonly RowWrite[]): Promise<void> {
    const { tables } = this;
    const alike = (one: RowWrite, other: RowWrite): boolean =>
      one.model === other.model && [one, other].every((row) => row !== this.top && canShareStatement(row));
    for (const rows of runsOf(all, alike, () => (tables.updateMany ? MOST_UPDATES : 1))) {
      const [{ model }] = rows;
      const updates = rows
        .map((row) => this.updateOf(row))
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

  private updateOf(row: RowWrite): RowUpdate {
    const { model, stored, version, entity } = row;
    const keyCells = this.tables.keyCells(model);
    const cells = Object.fromEntries(
      Object.entries(this.cellsFor(row)).filter(([cell]) => !keyCells.includes(cell)),
    );
    const where = cellsOf(keyCells, this.valuesOf(stored?.entity ?? entity, model, keyCells));
    // Where nothing is locked, this is what tells of another write. A time may be stored more finely than it is read.
    if (version?.from != null && !isDate(version.from)) where[version.column.path] = version.from;
    return { where, cells, isTop: row === this.top };
  }

  /** A row follows those that it points at. In a circle, a link that can be null is stored afterwards. */
  private async insert(all: readonly RowWrite[], unborn: Set<object>): Promise<void> {
    const isUnborn = (target: object | null): boolean => target !== null && unborn.has(target);
    const unfinished: RowWrite[] = [];
    for (let left = all; left.length > 0; left = left.filter(({ entity }) => unborn.has(entity))) {
      let ready = left.filter(({ links }) => ![...links.values()].some(isUnborn));
      if (ready.length === 0) {
        ready = left
          .filter(({ links }) =>
            [...links].every(([link, target]) => link.property.nullable || !isUnborn(target)),
          )
          .slice(0, 1);
        if (ready.length === 0) throw toGedaError(rowFailures.circle(), true);
        unfinished.push(...ready);
      }
      for (const rows of groupBy(ready, (row) => (row === this.top ? row : row.model)).values())
        await this.insertInto(rows[0].model, rows, isUnborn);
      for (const { entity } of ready) unborn.delete(entity);
    }
    for (const row of unfinished) {
      const { version: path } = row.model;
      const column =
        path === undefined
          ? undefined
          : (rowPropertiesOf(row.model).byPath.get(path) as RowProperty<ColumnModel>);
      row.columns.clear();
      row.version = column && { column, from: undefined, to: column.valueIn(row.entity) ?? 1 };
    }
    await this.update(unfinished);
  }

  private async insertInto(
    model: EntityModel,
    all: readonly RowWrite[],
    skips: (target: object) => boolean,
  ): Promise<void> {
    const size =
      Math.min(this.tables.catalog.chunkSize(model), MOST_PARAMETERS) / rowPropertiesOf(model).byPath.size;
    for (const rows of inChunks(all, Math.max(1, Math.floor(size / 2)))) {
      const given = rows.map((row) => this.cellsFor(row, skips));
      const made = await this.tables.insert(model, given, rows[0] === this.top);
      rows.forEach(({ entity }, index) => {
        const cells = { ...given[index], ...made[index] };
        this.known.set(entity, { entity, model, cells });
        if (!Object.isFrozen(entity)) this.maker.fill(entity, model, cells);
      });
    }
  }

  /** Keeps the order between tables, and within a table that points at itself. */
  private async remove(removals: readonly Removal[]): Promise<void> {
    const alike = (one: Removal, other: Removal): boolean =>
      one.row.model === other.row.model && one.softly === other.softly;
    const most = ({ row: { model } }: Removal): number =>
      model.orm.dialect === 'mysql' &&
      rowPropertiesOf(model).links.some(({ property }) => property.related().table === model.table)
        ? 1
        : COMPOSITE_CHUNK;
    for (const run of runsOf(removals, alike, most)) {
      const [{ model }, { softly }] = [run[0].row, run[0]];
      const keys = run.map(({ row }) => this.valuesOf(row.entity, model, this.tables.keyCells(model)));
      await this.tables.delete(model, keys, softly);
    }
  }
}
