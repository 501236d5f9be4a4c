import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { noteFilteredLink } from '../../entity-model/filtered-links.js';
import { distinctKeys, type KeyValues, looseToken, tokenOfKey } from '../../entity-model/keys.js';
import type { RelationSet } from '../../entity-model/relation-set.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { getOrCreate } from '../../reflection/caches.js';
import { groupBy, inChunks } from '../../reflection/lists.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import type { VisibleRows } from '../query/row-query.js';
import { type ColumnSelection, pointsAtPrimaryKey } from '../select/column-selection.js';
import { cellsOf, groupedByToken, type LoadedRow, matchesOnCells, tokenIn, valuesIn } from './cells.js';
import { type TablePlan, tablePlanOf } from './table-plan.js';
import {
  type Cells,
  type EntityMaker,
  joinedCell,
  type JoinRow,
  PLAIN_ENTITIES,
  type RowLock,
  type TableQuery,
  type Tables,
} from './tables.js';

export interface LoadOptions {
  /** The least lock that each query takes. */
  readonly locks: RowLock | undefined;
  /** Set where the entities are for a write: the rows behind these relations are locked, and each row has one entity. */
  readonly edited?: RelationSet | undefined;
  readonly visible?: VisibleRows | undefined;
}

/** Loads a selection with at most one query for each relation in it, however many rows there are. */
export class GraphLoader {
  private readonly maker: EntityMaker;
  private readonly identities = new Map<string, LoadedRow>();
  private readonly fresh: LoadedRow[] = [];

  /** `known` gets every row. */
  constructor(
    private readonly tables: Tables,
    private readonly known: Map<object, LoadedRow> | undefined,
    private readonly options: LoadOptions,
  ) {
    this.maker = tables.entities ?? PLAIN_ENTITIES;
  }

  async load(selection: ColumnSelection, query: TableQuery): Promise<object[]> {
    const { cells: wanted, joined } = this.planOf(selection);
    const more = this.options.edited ? { locks: 'update' as const } : { joined, locks: this.options.locks };
    const found = await this.tables.select(selection.model, wanted, { ...query, ...more });
    const rows = found.map((cells) => this.rowOf(selection.model, cells));
    await this.loadRelations(selection, rows);
    // A listener finds the related entities ready, as it does after a join.
    for (const [model, loaded] of groupBy(this.fresh.splice(0).reverse(), (row) => row.model))
      await this.maker.loaded?.(
        model,
        loaded.map(({ entity }) => entity),
      );
    return rows.map(({ entity }) => entity);
  }

  /** The rows that have one of some keys in these cells. Each cell is asked for by itself, which needs no OR. */
  async selectBy(
    model: EntityModel,
    cells: readonly string[],
    by: readonly string[],
    keys: readonly KeyValues[],
    query: Partial<TableQuery>,
  ): Promise<Cells[]> {
    const order = model.primaryKey.map((path) => ({ path, descending: false }));
    let all: Cells[] = [];
    for (const some of inChunks(keys, Math.floor(this.tables.catalog.chunkSize(model) / by.length))) {
      const valuesAt = (at: number): KeyValues[] => [
        ...new Map(some.map((key) => [looseToken(key[at]), [key[at]]])).values(),
      ];
      const matches =
        by.length === 1
          ? [{ paths: by, keys: some }]
          : by.map((cell, at) => ({ paths: [cell], keys: valuesAt(at) }));
      const found = await this.tables.select(model, [...new Set([...cells, ...by])], {
        locks: this.options.locks,
        ...query,
        matches: [...matches, ...(query.matches ?? [])],
        order,
      });
      const wanted = by.length > 1 ? new Set(some.map(tokenOfKey)) : undefined;
      all = all.concat(wanted ? found.filter((row) => wanted.has(tokenIn(row, by))) : found);
    }
    return all;
  }

  rowOf(declared: EntityModel, cells: Cells): LoadedRow {
    const identity =
      this.options.edited && `${declared.table} ${tokenIn(cells, this.tables.keyCells(declared))}`;
    const known = identity === undefined ? undefined : this.identities.get(identity);
    if (known !== undefined) {
      this.maker.fill(known.entity, known.model, Object.assign(known.cells, cells));
      return known;
    }
    const row = this.make(declared, cells);
    if (identity !== undefined) this.identities.set(identity, row);
    if (this.maker.loaded) this.fresh.push(row);
    return row;
  }

  private make(declared: EntityModel, cells: Cells): LoadedRow {
    const { entity, model } = this.maker.create(declared, cells);
    this.maker.fill(entity, model, cells);
    const row = { entity, model, cells };
    this.known?.set(entity, row);
    for (const link of rowPropertiesOf(model).keyLinks) this.attachKeys([row], link);
    return row;
  }

  private planOf(selection: ColumnSelection): TablePlan {
    const [plan, { visible }] = [tablePlanOf(this.tables, selection), this.options];
    return visible
      ? { ...plan, joined: plan.joined.filter(({ relation }) => !visible.isFiltered(relation.related())) }
      : plan;
  }

  private async loadRelations(selection: ColumnSelection, rows: readonly LoadedRow[]): Promise<void> {
    for (const [path, below] of rows.length > 0 ? this.planOf(selection).relations : []) {
      const member = rowPropertiesOf(selection.model).byPath.get(path) as RowProperty<RelationModel>;
      // A relation of one subclass is listed for the whole family.
      const owners = rows.filter(
        ({ model }) => model === selection.model || rowPropertiesOf(model).byPath.has(path),
      );
      const place = joinedCell(path);
      if (below.isKeyOnly && pointsAtPrimaryKey(member.property) && !this.options.visible?.narrows(below))
        this.attachKeys(owners, member);
      else if (owners.every(({ cells }) => cells[place] !== undefined))
        await this.loadRelations(below, this.attachJoined(owners, member));
      else await this.loadRelations(below, await this.attachRows(owners, member, below));
    }
  }

  /** Stands an entity that has only its key for the related row, which then needs no query. */
  private attachKeys(owners: readonly LoadedRow[], link: RowProperty<RelationModel>): void {
    const { own, other } = this.tables.join(link.property);
    const standIns = new Map<string, object>();
    for (const { entity, cells } of owners) {
      if (this.options.edited && link.valueIn(entity) !== undefined) continue;
      const token = tokenIn(cells, own);
      const make = (): object =>
        this.make(link.property.related(), cellsOf(other, valuesIn(cells, own))).entity;
      this.maker.attach(entity, link, token === undefined ? null : getOrCreate(standIns, token, make));
    }
  }

  /** Gives the related rows. */
  private async attachRows(
    owners: readonly LoadedRow[],
    member: RowProperty<RelationModel>,
    below: ColumnSelection,
  ): Promise<LoadedRow[]> {
    const relation = member.property;
    const { own, other } = this.tables.join(relation);
    const keys = distinctKeys(owners.map(({ cells }) => valuesIn(cells, own)));
    let rows: LoadedRow[];
    let heldBy: (token: string | undefined) => readonly LoadedRow[];
    if (relation.toMany && !relation.exclusive)
      [rows, heldBy] = await this.throughJoinTable(relation, below, keys);
    else heldBy = groupedByToken((rows = await this.relatedRows(relation, below, keys)), other);
    for (const owner of owners) {
      const held = heldBy(tokenIn(owner.cells, own));
      if (relation.toMany)
        this.maker.attach(
          owner.entity,
          member,
          held.map(({ entity }) => entity),
        );
      else this.attachOne(owner, member, held[0]);
    }
    return rows;
  }

  /** Gives the related rows, which have come along with their owners. */
  private attachJoined(owners: readonly LoadedRow[], member: RowProperty<RelationModel>): LoadedRow[] {
    const [place, model] = [joinedCell(member.path), member.property.related()];
    const { other } = this.tables.join(member.property);
    const rows = new Map<string | undefined, LoadedRow>();
    for (const owner of owners) {
      const cells = owner.cells[place] as Cells | null;
      this.attachOne(
        owner,
        member,
        cells ? getOrCreate(rows, tokenIn(cells, other), () => this.rowOf(model, cells)) : undefined,
      );
    }
    return [...rows.values()];
  }

  private attachOne(
    { entity, cells }: LoadedRow,
    member: RowProperty<RelationModel>,
    related: LoadedRow | undefined,
  ): void {
    if (related !== undefined) return this.maker.attach(entity, member, related.entity);
    const key = member.property.foreignKey && valuesIn(cells, this.tables.join(member.property).own);
    const hiddenKey = key && tokenOfKey(key) !== undefined ? key : undefined;
    this.maker.attach(entity, member, null, hiddenKey);
    if (hiddenKey && this.options.visible?.isFiltered(member.property.related()))
      noteFilteredLink(member.ownerIn(entity) as object, member.property.name);
  }

  /** Gives all the related rows, and those of each owner. Where their keys are enough, only the join table is read. */
  private async throughJoinTable(
    relation: RelationModel,
    below: ColumnSelection,
    owners: readonly KeyValues[],
  ): Promise<[LoadedRow[], (token: string | undefined) => LoadedRow[]]> {
    const { model } = below;
    const { other } = this.tables.join(relation);
    const { cells, relations } = this.planOf(below);
    let joinRows: JoinRow[] = [];
    // A query may name each owner twice.
    const size = owners[0]?.length > 1 ? COMPOSITE_CHUNK : this.tables.catalog.chunkSize(model) / 2;
    for (const some of inChunks(owners, size))
      joinRows = joinRows.concat(
        (await this.tables.joinTables?.select(relation, some, this.options.locks)) ?? [],
      );

    const isJustKeys =
      relations.length === 0 &&
      cells.every((cell) => other.includes(cell)) &&
      !model.hidesRows() &&
      !this.options.visible?.isFiltered(model) &&
      !this.options.edited?.has(relation);
    const rows = isJustKeys
      ? []
      : await this.relatedRows(relation, below, distinctKeys(joinRows.map(([, key]) => key)));
    const byKey = groupedByToken(rows, other);
    const rowFor = (key: KeyValues): LoadedRow | undefined =>
      isJustKeys ? this.make(model, cellsOf(other, key)) : byKey(tokenOfKey(key))[0];
    const byOwner =
      owners.length === 1
        ? new Map([[tokenOfKey(owners[0]), joinRows]])
        : groupBy(joinRows, ([key]) => tokenOfKey(key));
    return [
      rows,
      (token) => (byOwner.get(token) ?? []).map(([, key]) => rowFor(key)).filter((row) => row !== undefined),
    ];
  }

  private async relatedRows(
    relation: RelationModel,
    below: ColumnSelection,
    keys: readonly KeyValues[],
  ): Promise<LoadedRow[]> {
    const { cells, joined } = this.planOf(below);
    const { edited, visible } = this.options;
    const filter = visible ? visible.matches(below.model) : [];
    if (filter === undefined) return [];
    const found = await this.selectBy(below.model, cells, this.tables.join(relation).other, keys, {
      matches: matchesOnCells(below.model, filter, (it) => this.tables.join(it)),
      ...(edited?.has(relation) ? { locks: 'update' } : !edited && { joined }),
    });
    return found.map((row) => this.rowOf(below.model, row));
  }
}
