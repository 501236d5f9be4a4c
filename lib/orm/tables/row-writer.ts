import type { ColumnModel, EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn } from '../../entity-model/keys.js';
import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { groupBy } from '../../reflection/caches.js';
import { isDate } from '../../reflection/values.js';
import { type Member, membersOf } from '../changes/members.js';
import {
  holdingRemoved,
  type JoinChange,
  type Removal,
  type RowChanges,
  type RowWrite,
} from '../changes/row-changes.js';
import type { StoredRow } from '../changes/stored-graph.js';
import type { KeyValues } from '../fetch-by-keys.js';
import { COMPOSITE_CHUNK } from '../orm-retriever.js';
import { cellsOf, type LoadedRow } from './cells.js';
import {
  type Cells,
  type EntityMaker,
  inChunks,
  PLAIN_ENTITIES,
  type RowEvent,
  type Tables,
} from './tables.js';

/** Leaves room for a few more below the 32,766 that SQLite takes. */
const MOST_PARAMETERS = 30_000;

/** Runs the statements for some changes, in an order that foreign keys and unique constraints allow. */
export class RowWriter {
  private readonly maker: EntityMaker;

  constructor(
    private readonly tables: Tables,
    private readonly known: Map<object, LoadedRow>,
  ) {
    this.maker = tables.entities ?? PLAIN_ENTITIES;
  }

  async save(planned: RowChanges, again: () => RowChanges): Promise<void> {
    const changes = (await this.maker.announce('before', this.eventsOf(planned))) ? again() : planned;
    const events = this.eventsOf(changes);
    const written = [...changes.rows.values()].filter(({ isChanged }) => isChanged);
    const unborn = new Set(written.filter(({ stored }) => !stored).map(({ entity }) => entity));
    const updates = written.filter(({ stored }) => stored);
    const waits = (row: RowWrite): boolean =>
      [...row.links.values()].some((target) => target && unborn.has(target));
    const frees = (row: RowWrite): number => Number([...row.links.values()].includes(null));
    // What goes makes room for what comes, unless a row that stays has yet to let go of it.
    const isHeld = holdingRemoved(changes);
    const removesLast = updates.some((row) => isHeld(row) && waits(row));
    const [late, early] = [updates.filter(waits), updates.filter((row) => !waits(row))];

    for (const join of changes.joins) await this.unjoin(join);
    for (const row of early.filter(isHeld)) await this.update(row);
    if (!removesLast) await this.remove(changes.removals);
    for (const row of early.filter((it) => !isHeld(it)).sort((one, other) => frees(other) - frees(one)))
      await this.update(row);
    await this.insert(
      written.filter(({ stored }) => !stored),
      unborn,
    );
    for (const row of late) await this.update(row);
    if (removesLast) await this.remove(changes.removals);
    for (const join of changes.joins) await this.join(join);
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
    const event = (
      kind: RowEvent['kind'],
      row: RowWrite | StoredRow,
      changed: readonly Member[] = [],
    ): RowEvent => ({
      kind,
      entity: row.entity,
      model: row.model,
      stored: this.known.get(row.entity)?.cells,
      changed: changed.map(({ path }) => path),
    });
    return [
      ...[...rows.values()]
        .filter(({ isChanged }) => isChanged)
        .map((row) =>
          event(row.stored ? 'update' : 'insert', row, [...row.columns.keys(), ...row.links.keys()]),
        ),
      ...removals.map(({ row, softly }) => event(softly ? 'soft-remove' : 'remove', row)),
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
          if (own.length === 1 || membersOf(model).byPath.get(cell)?.property.nullable !== false)
            cells[cell] = null;
    }
    if (version) cells[version.column.path] = version.to;
    return cells;
  }

  private async update(row: RowWrite): Promise<void> {
    const { model, stored, version, entity } = row;
    const keyCells = this.tables.keyCells(model);
    const cells = Object.fromEntries(
      Object.entries(this.cellsFor(row)).filter(([cell]) => !keyCells.includes(cell)),
    );
    if (Object.keys(cells).length === 0) return;
    const where = cellsOf(keyCells, this.valuesOf(stored?.entity ?? entity, model, keyCells));
    // Where nothing is locked, this is what tells of another write. A time may be stored more finely than it is read.
    if (version?.from != null && !isDate(version.from)) where[version.column.path] = version.from;
    if (!(await this.tables.update(model, where, cells))) throw toGedaError(failures.staleVersion(), true);
    if (version && !Object.isFrozen(entity)) version.column.put(entity, version.to);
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
      for (const [model, rows] of groupBy(ready, (row) => row.model))
        await this.insertInto(model, rows, isUnborn);
      for (const { entity } of ready) unborn.delete(entity);
    }
    for (const row of unfinished) {
      const { version: path } = row.model;
      const column =
        path === undefined ? undefined : (membersOf(row.model).byPath.get(path) as Member<ColumnModel>);
      row.columns.clear();
      row.version = column && { column, from: undefined, to: column.valueIn(row.entity) ?? 1 };
      await this.update(row);
    }
  }

  private async insertInto(
    model: EntityModel,
    all: readonly RowWrite[],
    skips: (target: object) => boolean,
  ): Promise<void> {
    const size =
      Math.min(this.tables.catalog.chunkSize(model), MOST_PARAMETERS) / membersOf(model).byPath.size;
    for (const rows of inChunks(all, Math.max(1, Math.floor(size / 2)))) {
      const given = rows.map((row) => this.cellsFor(row, skips));
      const made = await this.tables.insert(model, given);
      rows.forEach(({ entity }, index) => {
        const cells = { ...given[index], ...made[index] };
        this.known.set(entity, { entity, model, cells });
        if (!Object.isFrozen(entity)) this.maker.fill(entity, model, cells);
      });
    }
  }

  /** Keeps the order between tables, and within a table that points at itself. */
  private async remove(removals: readonly Removal[]): Promise<void> {
    for (let start = 0, end = 1; start < removals.length; start = end++) {
      const { row, softly } = removals[start];
      const keyCells = this.tables.keyCells(row.model);
      const pointsAtItself = membersOf(row.model).links.some(
        ({ property }) => property.related().table === row.model.table,
      );
      const most = pointsAtItself && row.model.orm.dialect === 'mysql' ? 1 : COMPOSITE_CHUNK;
      while (
        end < removals.length &&
        end - start < most &&
        removals[end].row.model === row.model &&
        removals[end].softly === softly
      )
        end++;
      const keys = removals.slice(start, end).map((it) => this.valuesOf(it.row.entity, row.model, keyCells));
      await this.tables.delete(row.model, keys, softly);
    }
  }

  private async unjoin({ relation, owner, removed }: JoinChange): Promise<void> {
    const { joinTables } = this.tables;
    const keysOf = (entities: readonly object[]): KeyValues[] => this.othersOf(relation, entities);
    if (removed === 'all') return joinTables?.delete(relation, this.ownerKey(relation, owner));
    for (const some of inChunks(removed, COMPOSITE_CHUNK))
      await joinTables?.delete(relation, this.ownerKey(relation, owner), keysOf(some));
  }

  private async join({ relation, owner, added }: JoinChange): Promise<void> {
    for (const some of inChunks(added, COMPOSITE_CHUNK)) {
      const own = this.ownerKey(relation, owner);
      await this.tables.joinTables?.insert(
        relation,
        this.othersOf(relation, some).map((other) => [own, other]),
      );
    }
  }

  private ownerKey(relation: RelationModel, owner: object): KeyValues {
    return this.valuesOf(
      owner,
      this.known.get(owner)?.model ?? relation.holder,
      this.tables.join(relation).own,
    );
  }

  private othersOf(relation: RelationModel, entities: readonly object[]): KeyValues[] {
    return entities.map((entity) =>
      this.valuesOf(entity, relation.related(), this.tables.join(relation).other),
    );
  }
}
