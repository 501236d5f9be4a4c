import { and, eq, is, type Query, type SQL, sql } from 'drizzle-orm';
import { PgDatabase } from 'drizzle-orm/pg-core';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { RecentValues } from '../../reflection/caches.js';
import { columnOf } from '../plain-rows/plain-tables.js';
import { type CellMatch, type Cells, shapeOf, type TableQuery } from '../tables/tables.js';
import type { Queries } from './dialects.js';
import type { Select } from './select.js';
import { type Source, sourceOf } from './source.js';

// Building a small query takes Drizzle about as long as running it takes PostgreSQL, so its text is kept. It is run
// as Drizzle's relational queries are, and is no named statement, which a pooler might lose.

interface Statement {
  readonly select: Select;
  readonly query: Query;
}

/** A condition whose text does not depend on its value. */
interface BoundValue {
  readonly cell: string;
  readonly isList: boolean;
  readonly value: unknown;
}

const statements = new RecentValues<EntityModel, Statement>();

/** With replicas or a token, only the database's own `select` knows where a query goes. */
export function isPlainPostgres(db: Queries): boolean {
  return is(db, PgDatabase) && (db as unknown as { authToken?: unknown }).authToken === undefined;
}

export async function runPrepared(
  db: Queries,
  model: EntityModel,
  cells: readonly string[],
  query: TableQuery,
  create: () => Select,
): Promise<Cells[]> {
  const source = sourceOf(model);
  const bound = query.matches.map((match) => boundOf(source, match));
  const isKept = query.where === undefined && bound.every((it) => it !== undefined);
  const prepare = (): Statement => {
    const select = create();
    const condition = isKept
      ? and(...bound.map((it, at) => conditionOf(source, it, at)))
      : source.meeting(query);
    return { select, query: select.build(db, condition).toSQL() };
  };
  const statement = isKept
    ? statements.get(
        model,
        `${shapeOf(cells, query)} ${bound.map(({ cell, isList }) => `${cell}:${isList}`).join()}`,
        prepare,
      )
    : prepare();
  const read = (rows: unknown[][], fromDriver?: (value: unknown) => unknown): Cells[] =>
    rows.map((row) => statement.select.cellsIn(fromDriver ? row.map(fromDriver) : row, true));
  const prepared = db._.session.prepareQuery(statement.query, undefined, undefined, true, read);
  return (await prepared.execute({ ...bound.map((it) => it?.value) })) as Cells[];
}

/** An array of whole numbers has one spelling in every driver. */
function boundOf(
  source: Source,
  { paths: [cell, ...more], keys, through }: CellMatch,
): BoundValue | undefined {
  if (through !== undefined) return undefined;
  const values = more.length === 0 ? keys.map(([value]) => source.value(cell, value)) : [null];
  if (values.length === 1) return values[0] === null ? undefined : { cell, isList: false, value: values[0] };
  const areNumbers = !columnOf(source.model, cell).transformed && values.every(Number.isSafeInteger);
  return areNumbers ? { cell, isList: true, value: `{${values.join()}}` } : undefined;
}

function conditionOf({ columns }: Source, { cell, isList }: BoundValue, position: number): SQL {
  const value = sql.placeholder(String(position));
  return isList
    ? sql`${columns[cell]} = any(${value}::bigint[])`
    : eq(columns[cell], sql.param(value, columns[cell]));
}
