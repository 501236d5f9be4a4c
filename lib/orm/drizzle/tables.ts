import { and, asc, count, desc, eq, getOperators, is, or, SQL, sql } from 'drizzle-orm';
import type { PgSelect, PgTable } from 'drizzle-orm/pg-core';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { usageErrors } from '../../errors/usage-messages.js';
import { RecentValues } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { describe, isPlainObject } from '../../reflection/values.js';
import type { KeyValues } from '../fetch-by-keys.js';
import type { PlainSchema } from '../plain-rows/plain-schema.js';
import { hasAllKeys, madeCellsOf, PlainTables } from '../plain-rows/plain-tables.js';
import type { SortTerm } from '../store.js';
import { MOST_PARAMETERS } from '../tables/batches.js';
import { cellsOf } from '../tables/cells.js';
import { type Cells, joinedCell, type RowUpdate, type TableQuery, type Tables } from '../tables/tables.js';
import type { DrizzleDialect, Queries } from './dialects.js';
import { insertWithoutReturning, outcomeOf } from './mysql-writes.js';
import { Source } from './source.js';

/** MySQL and SQLite take no offset without a limit. */
const NO_LIMIT = 2 ** 31 - 1;

const sources = new RecentValues<EntityModel, Source>();

/** Reads and writes single tables through Drizzle's query builders, which apply its defaults and `$onUpdate`. */
export class DrizzleTables extends PlainTables implements Tables {
  readonly canJoin = true;

  constructor(
    schema: PlainSchema,
    private readonly dialect: DrizzleDialect,
    private readonly db: Queries,
  ) {
    super(schema, MOST_PARAMETERS);
  }

  async select(model: EntityModel, cells: readonly string[], query: TableQuery): Promise<Cells[]> {
    const { order = [], skip, take, locks, joined = [] } = query;
    const own = this.sourceOf(model);
    const selection: Fields = own.selection(cells);
    const others = joined.map(({ relation }, at) => this.sourceOf(relation.related(), `joined${at}`));
    joined.forEach((it, at) => (selection[joinedCell(it.path)] = others[at].selection(it.cells)));
    const builder = this.db
      .select(selection as never)
      .from(own.table as PgTable)
      .$dynamic() as unknown as PgSelect;
    joined.forEach(({ relation }, at) => this.leftJoin(builder, own, relation, others[at]));
    builder
      .where(conditionOf(own, query))
      .orderBy(...order.map((term, at) => this.sorting(builder, own, term, at)));
    if (skip ?? take) builder.limit(take ?? NO_LIMIT).offset(skip ?? 0);
    if (locks && this.dialect.name !== 'sqlite')
      builder.for(this.dialect.name === 'postgres' ? 'no key update' : 'update');
    const rows: Cells[] = await builder;
    // Drizzle goes by the first column alone, and not at all by one that is cast.
    for (const { path, relation } of joined) {
      const [place, [key]] = [joinedCell(path), this.join(relation).other];
      for (const row of rows) if ((row[place] as Cells | null)?.[key] === null) row[place] = null;
    }
    return rows;
  }

  async count(model: EntityModel, query: TableQuery): Promise<number> {
    const own = this.sourceOf(model);
    const [{ total }] = await this.db
      .select({ total: count() })
      .from(own.table as PgTable)
      .where(conditionOf(own, query));
    return total;
  }

  async insert(model: EntityModel, rows: readonly Cells[]): Promise<Cells[]> {
    const own = this.sourceOf(model);
    const insert = this.db.insert(own.table as PgTable);
    const values = rows.map((row) => own.values(row));
    if (this.dialect.name === 'mysql')
      return insertWithoutReturning(own, values, (some) => insert.values(some));
    const made: Cells[] = [];
    // SQLite does not promise the order of what it returns.
    const inOne = this.dialect.name === 'postgres' || rows.every((row) => hasAllKeys(model, row));
    for (const some of inOne ? [values] : values.map((row) => [row])) {
      const returned = await insert.values(some).returning(own.selection(madeCellsOf(model)) as never);
      made.push(
        ...(this.dialect.name === 'postgres' || some.length === 1
          ? (returned as Cells[])
          : some.map(() => ({}))),
      );
    }
    return made;
  }

  async update(model: EntityModel, { where, cells }: RowUpdate): Promise<boolean> {
    const own = this.sourceOf(model);
    return (await this.set(own, own.values(cells), own.having(where))) > 0;
  }

  async updateMany(model: EntityModel, updates: readonly RowUpdate[]): Promise<boolean> {
    const own = this.sourceOf(model);
    const rows = updates.map(({ where }) => own.having(where));
    const choiceFor = (name: string): SQL => {
      const cases = updates.flatMap(({ cells }, at) =>
        name in cells
          ? sql`when ${rows[at]} then ${sql.param(own.value(name, cells[name]), own.columns[name])} `
          : [],
      );
      const { onUpdateFn } = own.columns[name];
      const usual: unknown = onUpdateFn ? onUpdateFn() : sql`${own.columns[name]}`;
      return sql`case ${sql.join(cases)}else ${is(usual, SQL) ? usual : sql.param(usual, own.columns[name])} end`;
    };
    const names = [...new Set(updates.flatMap(({ cells }) => Object.keys(cells)))];
    return (await this.set(own, cellsOf(names, names.map(choiceFor)), or(...rows) as SQL)) === updates.length;
  }

  async delete(model: EntityModel, keys: readonly KeyValues[]): Promise<void> {
    const own = this.sourceOf(model);
    await this.db.delete(own.table as PgTable).where(own.matching({ paths: model.primaryKey, keys }));
  }

  /** Gives the number of rows that were found. Each driver has another name for that, but for RETURNING. */
  private async set({ table }: Source, values: Cells, condition: SQL): Promise<number> {
    const update = this.db
      .update(table as PgTable)
      .set(values)
      .where(condition);
    if (this.dialect.name === 'mysql') return outcomeOf(await update).rows;
    return (await update.returning({ found: sql`1` })).length;
  }

  private sorting(builder: PgSelect, own: Source, { path, descending }: SortTerm, position: number): SQL {
    const { relations, cell } = this.sortSteps(own.model, path);
    const { columns } = relations.reduce((from, relation, depth) => {
      const to = this.sourceOf(relation.related(), `sorted${position}_${depth}`);
      this.leftJoin(builder, from, relation, to);
      return to;
    }, own);
    return (descending ? desc : asc)(columns[cell]);
  }

  private leftJoin(builder: PgSelect, from: Source, relation: RelationModel, to: Source): void {
    const { own, other } = this.join(relation);
    builder.leftJoin(
      to.table as PgTable,
      and(...own.map((cell, at) => eq(from.columns[cell], to.columns[other[at]]))),
    );
  }

  private sourceOf(model: EntityModel, alias = ''): Source {
    return sources.get(
      model,
      alias,
      () =>
        new Source(model, alias ? this.dialect.alias(this.sourceOf(model).table as never, alias) : undefined),
    );
  }
}

/** A user's `where` stands in brackets, so that an OR in it does not reach the other conditions. */
function conditionOf(own: Source, { matches, where }: TableQuery): SQL | undefined {
  const given: unknown =
    typeof where === 'function'
      ? (where as (...args: unknown[]) => unknown)(own.table, getOperators())
      : where;
  if (given !== undefined && (isPlainObject(given) || !is(given, SQL)))
    throw usageErrors.badOption(
      'where',
      "one of Drizzle's conditions, such as eq(orders.id, 7)",
      describe(given),
    );
  return and(...matches.map((match) => own.matching(match)), given && sql`(${given})`);
}
