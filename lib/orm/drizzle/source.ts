import {
  and,
  type Column,
  eq,
  getTableColumns,
  inArray,
  isNull,
  or,
  type SQL,
  sql,
  type Table,
} from 'drizzle-orm';
import { dayOf } from '../../adapters/days.js';
import { refusal } from '../../adapters/refusal.js';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { describe, isArray, isDate, isPlainObject } from '../../reflection/values.js';
import type { Match } from '../fetch-by-keys.js';
import { inOwnForm } from '../plain-rows/column-values.js';
import { tableClassOf } from '../plain-rows/plain-schema.js';
import { columnOf } from '../plain-rows/plain-tables.js';
import { cellsOf } from '../tables/cells.js';
import type { Cells } from '../tables/tables.js';
import { tableOf } from './entity-of.js';

/** A table, or an alias of one, in a query. Every value becomes a parameter. */
export class Source {
  readonly columns: Record<string, Column>;

  constructor(
    readonly model: EntityModel,
    readonly table = tableOf(tableClassOf(model)) as Table,
  ) {
    // An alias is a proxy, which makes another for each column that it is asked for.
    this.columns = { ...getTableColumns(table) };
  }

  /** What to select for some cells. */
  selection(cells: readonly string[]): Record<string, Column | SQL> {
    const selection: Record<string, Column | SQL> = {};
    for (const cell of cells) selection[cell] = this.selected(cell);
    return selection;
  }

  /** Drivers round a wide number, and Drizzle parses a JSON text that PostgreSQL's driver has parsed already. */
  private selected(cell: string): Column | SQL {
    const column = this.columns[cell];
    const { type, valueType, isArray } = columnOf(this.model, cell);
    const { dialect } = this.model.orm;
    const asText = (): SQL => sql`cast(${column} as ${sql.raw(dialect === 'mysql' ? 'char' : 'text')})`;
    if (type === 'json' && !isArray && dialect !== 'sqlite')
      return asText().mapWith((text: string): unknown => JSON.parse(text));
    const mayBeRounded = valueType === BigInt && dialect !== 'postgres' && column.getSQLType() !== 'blob';
    return mayBeRounded ? asText().mapWith(BigInt) : column;
  }

  /** A value as Drizzle takes it for a cell. */
  value(cell: string, given: unknown): unknown {
    const column = columnOf(this.model, cell);
    const value = inOwnForm(column, given);
    if (this.model.orm.dialect !== 'mysql' || value == null) return value;
    // MySQL's driver would write a Date by the local clock, and an object or an array as SQL.
    if (column.type === 'day' && isDate(value)) return dayOf(value);
    const sent = column.transformed ? this.columns[cell].mapToDriverValue(value) : undefined;
    if (isPlainObject(sent) || isArray(sent))
      throw refusal(`The value is ${describe(value)}`, 'a plain value');
    return value;
  }

  values(cells: Cells): Cells {
    return Object.fromEntries(Object.entries(cells).map(([cell, value]) => [cell, this.value(cell, value)]));
  }

  matching({ paths, keys }: Match): SQL {
    if (paths.length === 1 && keys.length !== 1)
      return inArray(
        this.columns[paths[0]],
        keys.map(([value]) => this.value(paths[0], value)),
      );
    // With no conditions, `or` would give one that every row meets.
    return or(...keys.map((key) => this.having(cellsOf(paths, key)))) ?? sql`false`;
  }

  having(cells: Cells): SQL {
    const equals = ([cell, value]: [string, unknown]): SQL =>
      value === null ? isNull(this.columns[cell]) : eq(this.columns[cell], this.value(cell, value));
    return and(...Object.entries(cells).map(equals)) as SQL;
  }
}
