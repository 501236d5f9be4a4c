import { and, asc, desc, eq, type SQL, sql } from 'drizzle-orm';
import type { PgSelect, PgTable } from 'drizzle-orm/pg-core';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { SortTerm } from '../../orm/query/row-query.js';
import { type Cells, IN_SHARE_MODE, joinedCell, type TableQuery } from '../../orm/tables/tables.js';
import { sortSteps } from '../plain-rows/plain-cells.js';
import { joinOf } from '../plain-rows/plain-schema.js';
import type { Queries } from './dialects.js';
import { aliasedSourceOf, type Source, sourceOf } from './source.js';

/** The cells of one table in a query. */
interface Part {
  readonly source: Source;
  readonly cells: readonly string[];
  /** The position of the first among all the query's columns. */
  readonly start: number;
}

/** One query for the rows of a table, with those that they link to. */
export class Select {
  private readonly own: Part;
  private readonly joined: readonly (Part & {
    readonly relation: RelationModel;
    readonly place: string;
    readonly keyAt: number;
  })[];

  constructor(
    model: EntityModel,
    cells: readonly string[],
    private readonly query: TableQuery,
  ) {
    let count = 0;
    const partOf = (source: Source, names: readonly string[]): Part => ({
      source,
      cells: names,
      start: (count += names.length) - names.length,
    });
    this.own = partOf(sourceOf(model), cells);
    this.joined = (query.joined ?? []).map(({ path, relation, cells: names }, at) => {
      const part = partOf(aliasedSourceOf(relation.related(), `joined${at}`), names);
      return {
        ...part,
        relation,
        place: joinedCell(path),
        keyAt: part.start + names.indexOf(joinOf(relation).other[0]),
      };
    });
  }

  async run(db: Queries): Promise<Cells[]> {
    const rows = await this.build(db);
    return rows.map((row) => this.cellsIn(Object.values(row)));
  }

  /** Each column is selected under its position. */
  private build(db: Queries): PgSelect {
    const { order = [], skip, take } = this.query;
    const { source } = this.own;
    const fields = [this.own, ...this.joined].flatMap((part) =>
      part.cells.map((cell) => part.source.selected(cell)),
    );
    const builder = db
      .select({ ...fields } as never)
      .from(source.table as PgTable)
      .$dynamic() as unknown as PgSelect;
    for (const it of this.joined) this.leftJoin(builder, source, it.relation, it.source);
    const terms = order.map((term, at) => this.sorting(builder, term, at));
    if (take !== undefined) builder.limit(take).offset(skip ?? 0);
    return narrowed(builder, source, this.query, terms);
  }

  private cellsIn(values: readonly unknown[]): Cells {
    const row = partIn(this.own, values);
    for (const part of this.joined)
      row[part.place] = values[part.keyAt] === null ? null : partIn(part, values);
    return row;
  }

  private sorting(builder: PgSelect, { path, descending }: SortTerm, position: number): SQL {
    const { source } = this.own;
    const { relations, cell } = sortSteps(source.model, path);
    const { columns } = relations.reduce((from, relation, depth) => {
      const to = aliasedSourceOf(relation.related(), `sorted${position}_${depth}`);
      this.leftJoin(builder, from, relation, to);
      return to;
    }, source);
    return (descending ? desc : asc)(columns[cell]);
  }

  private leftJoin(builder: PgSelect, from: Source, relation: RelationModel, to: Source): void {
    const { own, other } = joinOf(relation);
    builder.leftJoin(
      to.table as PgTable,
      and(...own.map((cell, at) => eq(from.columns[cell], to.columns[other[at]]))),
    );
  }
}

/** Gives a query its condition, order and lock. A query that takes a shared lock has no limit. */
export function narrowed(builder: PgSelect, source: Source, query: TableQuery, order: SQL[] = []): PgSelect {
  const { dialect } = source.model.orm;
  const terms = [source.meeting(query) ?? sql`true`, ...order];
  // MariaDB lacks the FOR SHARE that Drizzle would write.
  if (query.locks === 'share') terms.push(sql`${terms.pop()}${sql.raw(IN_SHARE_MODE)}`);
  builder
    .where(terms[0])
    .orderBy(...terms.slice(1))
    .$withCache(false);
  if (query.locks !== 'update' || dialect === 'sqlite') return builder;
  return builder.for(dialect === 'postgres' ? 'no key update' : 'update');
}

function partIn({ cells, start }: Part, values: readonly unknown[]): Cells {
  const row: Cells = {};
  for (let at = 0; at < cells.length; at++) row[cells[at]] = values[start + at];
  return row;
}
