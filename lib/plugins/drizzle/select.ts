import { and, asc, desc, eq, type SQL, sql } from 'drizzle-orm';
import type { PgSelect, PgTable } from 'drizzle-orm/pg-core';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { SortTerm } from '../../orm/query/row-query.js';
import { cellsReader, sortJoinMatches } from '../../orm/tables/cells.js';
import { type CellMatch, type Cells, IN_SHARE_MODE, type TableQuery } from '../../orm/tables/tables.js';
import { sortSteps } from '../plain-rows/plain-cells.js';
import { joinOf } from '../plain-rows/plain-schema.js';
import type { Queries } from './dialects.js';
import { aliasedSourceOf, type Source, sourceOf } from './source.js';

/** One query for the rows of a table, with those that they link to. */
export async function selectCells(
  db: Queries,
  model: EntityModel,
  cells: readonly string[],
  query: TableQuery,
): Promise<Cells[]> {
  const { order = [], skip = 0, take } = query;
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
  const terms = order.map((term, at) => sorting(builder, own, query, term, at));
  if (take !== undefined) builder.limit(take).offset(skip);
  const read = cellsReader(cells, joined);
  return (await narrowed(builder, own, query, terms)).map((row) => read((at) => row[at]));
}

/** Gives a query its condition, order and lock. A query that takes a shared lock has no limit. */
export function narrowed(builder: PgSelect, source: Source, query: TableQuery, order: SQL[] = []): PgSelect {
  const { dialect } = source.model.orm;
  const terms = [source.meeting(query) ?? sql`true`, ...order];
  // MariaDB lacks the FOR SHARE that Drizzle would write.
  if (query.locks === 'share') terms.push(sql`${terms.pop()}${sql.raw(IN_SHARE_MODE)}`);
  const [condition, ...sorted] = terms;
  builder.where(condition).orderBy(...sorted);
  if (query.locks === 'update' && dialect !== 'sqlite')
    builder.for(dialect === 'postgres' ? 'no key update' : 'update');
  return builder.$withCache(false);
}

function sorting(
  builder: PgSelect,
  source: Source,
  query: TableQuery,
  { path, descending }: SortTerm,
  position: number,
): SQL {
  const { relations, cell } = sortSteps(source.model, path);
  const { columns } = relations.reduce((from, relation, depth) => {
    const to = aliasedSourceOf(relation.related(), `sorted${position}_${depth}`);
    leftJoin(builder, from, relation, to, sortJoinMatches(to.model, query, joinOf));
    return to;
  }, source);
  return (descending ? desc : asc)(columns[cell]);
}

function leftJoin(
  builder: PgSelect,
  from: Source,
  relation: RelationModel,
  to: Source,
  matches: readonly CellMatch[] = [],
): void {
  const { own, other } = joinOf(relation);
  const equal = own.map((cell, at) => eq(from.columns[cell], to.columns[other[at]]));
  builder.leftJoin(to.table as PgTable, and(...equal, ...matches.map((match) => to.matching(match))));
}
