import { and, eq, sql } from 'drizzle-orm';
import type { PgSelect, PgTable } from 'drizzle-orm/pg-core';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { ExactValues } from '../../orm/connection/connection.js';
import { cellsReader } from '../../orm/tables/cells.js';
import { type Cells, IN_SHARE_MODE, type TableQuery } from '../../orm/tables/tables.js';
import { joinOf } from '../plain-rows/plain-schema.js';
import type { Queries } from './dialects.js';
import { aliasedSourceOf, type Source, sourceOf } from './source.js';
import { asSql, writerFor } from './sql-parts.js';

/** One query for the rows of a table, with those that they link to. */
export async function selectCells(
  db: Queries,
  model: EntityModel,
  cells: readonly string[],
  query: TableQuery,
): Promise<Cells[]> {
  const { skip = 0, take } = query;
  // A join to columns that are not unique would repeat the row.
  const joined = query.joined?.filter(({ relation }) => !relation.isLoose) ?? [];
  const own = sourceOf(model);
  const others = joined.map(({ relation }, at) => aliasedSourceOf(relation.related(), `joined${at}`));
  const fields = [
    ...cells.map((cell) => own.selected(cell)),
    ...joined.flatMap((table, at) => table.cells.map((cell) => others[at].selected(cell))),
  ];
  // Each column is selected under its position.
  const builder = db.select({ ...fields } as never).from(own.table as PgTable) as unknown as PgSelect;
  joined.forEach(({ relation }, at) => leftJoin(builder, own, relation, others[at]));
  if (take !== undefined) builder.limit(take).offset(skip);
  const read = cellsReader(cells, joined);
  return (await narrowed(builder, own, query)).map((row) => read((at) => row[at]));
}

/** Gives a query its condition, order and lock. A query that takes a shared lock has no limit. */
export function narrowed(builder: PgSelect, source: Source, query: TableQuery): PgSelect {
  const [{ model }, writer] = [source, writerFor(query)];
  const { dialect } = model.orm;
  const order = writer
    .order(query.order ?? [], model)
    .map(({ value, direction, nulls }) => asSql([...value, ` ${direction} ${nulls ?? ''}`.trimEnd()]));
  const filter = query.condition && asSql(writer.condition(query.condition, model));
  const terms = [and(source.meeting(query), filter) ?? sql`true`, ...order];
  // MariaDB lacks the FOR SHARE that Drizzle would write.
  if (query.locks === 'share') terms.push(sql`${terms.pop()}${sql.raw(IN_SHARE_MODE)}`);
  const [condition, ...sorted] = terms;
  builder.where(condition).orderBy(...sorted);
  if (query.locks === 'update' && dialect !== 'sqlite')
    builder.for(dialect === 'postgres' ? 'no key update' : 'update');
  return builder.$withCache(false);
}

export function exactValuesIn(db: Queries): ExactValues {
  return async (model, terms, given) => {
    const [own, query, writer] = [sourceOf(model), { ...given, matches: [] }, writerFor(given)];
    // In the select list of a query on one table, Drizzle takes the table off each column that is not nested.
    const fields = terms.map(({ path }) => sql`${asSql(writer.exactValue(model, path))}`);
    const builder = db.select({ ...fields } as never).from(own.table as PgTable) as unknown as PgSelect;
    if (query.take !== undefined) builder.limit(query.take);
    return (await narrowed(builder, own, query)).map((row) => terms.map((_, at): unknown => row[at]));
  };
}

function leftJoin(builder: PgSelect, from: Source, relation: RelationModel, to: Source): void {
  const { own, other } = joinOf(relation);
  builder.leftJoin(
    to.table as PgTable,
    and(...own.map((cell, at) => eq(from.columns[cell], to.columns[other[at]]))),
  );
}
