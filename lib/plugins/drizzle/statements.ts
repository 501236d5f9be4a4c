import { count, is, or, SQL, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { ItemCounts } from '../../orm/fetch/count-items.js';
import { cellsBy } from '../../orm/tables/cells.js';
import type { Cells, RowUpdate, Statements, TableQuery } from '../../orm/tables/tables.js';
import { hasAllKeys, madeCellsOf } from '../plain-rows/plain-cells.js';
import { deletionCells } from '../plain-rows/soft-deletion.js';
import { countItems } from './count-items.js';
import type { Queries } from './dialects.js';
import { insertWithoutReturning, outcomeOf } from './mysql-writes.js';
import { narrowed, selectCells } from './select.js';
import { type Source, sourceOf } from './source.js';

/** Reads and writes single tables through Drizzle's query builders, which apply its defaults and `$onUpdate`. */
export class DrizzleStatements implements Statements {
  constructor(private readonly db: Queries) {}

  select(model: EntityModel, cells: readonly string[], query: TableQuery): Promise<Cells[]> {
    return selectCells(this.db, model, cells, query);
  }

  async count(model: EntityModel, query: TableQuery): Promise<number> {
    const own = sourceOf(model);
    const builder = this.db
      .select({ total: count() })
      .from(own.table as PgTable)
      .$dynamic();
    return (await narrowed(builder, own, query))[0].total as number;
  }

  countItems(relation: RelationModel, owners: readonly KeyValues[], query: TableQuery): Promise<ItemCounts> {
    return countItems(this.db, relation, owners, query);
  }

  async insert(model: EntityModel, rows: readonly Cells[]): Promise<Cells[]> {
    const own = sourceOf(model);
    const insert = this.db.insert(own.table as PgTable);
    const values = rows.map((row) => own.values(row));
    if (model.orm.dialect === 'mysql')
      return insertWithoutReturning(own, values, (some) => insert.values(some));
    const made: Cells[] = [];
    // SQLite does not promise the order of what it returns.
    const inOne = model.orm.dialect === 'postgres' || rows.every((row) => hasAllKeys(model, row));
    for (const some of inOne ? [values] : values.map((row) => [row])) {
      const returned = await insert
        .values(some)
        .returning(cellsBy(madeCellsOf(model), (cell) => own.selected(cell)) as never);
      const isInOrder = model.orm.dialect === 'postgres' || some.length === 1;
      made.push(...(isInOrder ? (returned as Cells[]) : some.map(() => ({}))));
    }
    return made;
  }

  async update(model: EntityModel, { where, cells }: RowUpdate): Promise<boolean> {
    const own = sourceOf(model);
    return (await this.set(own, own.values(cells), own.having(where))) > 0;
  }

  async updateMany(model: EntityModel, updates: readonly RowUpdate[]): Promise<boolean> {
    const own = sourceOf(model);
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
    return (await this.set(own, cellsBy(names, choiceFor), or(...rows) as SQL)) === updates.length;
  }

  async delete(model: EntityModel, keys: readonly KeyValues[], softly: boolean): Promise<void> {
    const own = sourceOf(model);
    const condition = own.matching({ paths: model.primaryKey, keys });
    if (softly) await this.set(own, own.values(deletionCells(model)), condition);
    else await this.db.delete(own.table as PgTable).where(condition);
  }

  /** Gives the number of rows that were found. Each driver has another name for that, but for RETURNING. */
  private async set({ table, model }: Source, values: Cells, condition: SQL): Promise<number> {
    const update = this.db
      .update(table as PgTable)
      .set(values)
      .where(condition);
    if (model.orm.dialect === 'mysql') return outcomeOf(await update).rows;
    return (await update.returning({ found: sql`1` })).length;
  }
}
