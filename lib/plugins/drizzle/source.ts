// A name that another version lacks must not be imported by itself, or the module would not load.
import * as drizzle from 'drizzle-orm';
import {
  aliasedTable,
  and,
  type Column,
  eq,
  inArray,
  is,
  isNull,
  or,
  SQL,
  sql,
  type Table,
  View,
} from 'drizzle-orm';
import { dayOf } from '../../adapters/days.js';
import { refusal } from '../../adapters/refusal.js';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { usageErrors } from '../../errors/usage-messages.js';
import { cellsOf } from '../../orm/tables/cells.js';
import { type CellMatch, type Cells, subqueryLock, type TableQuery } from '../../orm/tables/tables.js';
import { RecentValues } from '../../reflection/caches.js';
import { describe, isArray, isDate, isPlainObject } from '../../reflection/values.js';
import { inOwnForm } from '../plain-rows/column-values.js';
import { columnOf } from '../plain-rows/plain-cells.js';
import { tableClassOf } from '../plain-rows/plain-schema.js';
import { tableOf } from './entity-of.js';

/** A table, a view or an alias of one, in a query. Every value becomes a parameter. */
export class Source {
  readonly columns: Record<string, Column>;

  constructor(
    readonly model: EntityModel,
    readonly table = tableOf(tableClassOf(model)) as Table | View,
  ) {
    // An alias is a proxy, which makes another for each column that it is asked for.
    this.columns = {
      ...(is(table, View)
        ? (drizzle.getViewSelectedFields(table) as Source['columns'])
        : drizzle.getTableColumns(table)),
    };
  }

  /** Drivers round a wide number, and Drizzle parses a JSON text that PostgreSQL's driver has parsed already. */
  selected(cell: string): Column | SQL {
    const column = this.columns[cell];
    const { type, valueType, isArray, transformed } = columnOf(this.model, cell);
    if (transformed) return column;
    const { dialect } = this.model.orm;
    const asText = (decode: (text: string) => unknown): SQL =>
      sql`cast(${column} as ${sql.raw(dialect === 'mysql' ? 'char' : 'text')})`.mapWith(decode);
    if (type === 'json' && !isArray && dialect !== 'sqlite') return asText((text) => JSON.parse(text));
    if (valueType === BigInt && dialect !== 'postgres' && column.getSQLType() !== 'blob')
      return asText(BigInt);
    return column;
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

  matching({ paths, keys, through: [link, ...further] = [] }: CellMatch, lock = ''): SQL {
    if (link !== undefined) {
      const [model, alias] = [link.relation.related(), `linked${further.length}`];
      const related = aliasedSourceOf(model, alias);
      const joins = link.own.map((cell, at) => eq(this.columns[cell], related.columns[link.other[at]]));
      const condition = and(...joins, related.matching({ paths, keys, through: further }, lock));
      return sql`exists (select 1 from ${sourceOf(model).table} ${sql.identifier(alias)} where ${condition}${sql.raw(lock)})`;
    }
    if (paths.length === 1 && keys.length !== 1)
      return inArray(
        this.columns[paths[0]],
        keys.map(([value]) => this.value(paths[0], value)),
      );
    // With no conditions, `or` would give one that every row meets.
    return or(...keys.map((key) => this.having(cellsOf(paths, key)))) ?? sql`false`;
  }

  /** A user's `where` stands in brackets, so that an OR in it does not reach the other conditions. */
  meeting({ matches, where, needsWhere, locks }: TableQuery): SQL | undefined {
    const given: unknown =
      typeof where === 'function'
        ? (where as (...args: unknown[]) => unknown)(this.table, drizzle.getOperators())
        : where;
    if (given === undefined && needsWhere) throw toGedaError(rowFailures.noCondition(), true);
    if (given !== undefined && (isPlainObject(given) || !is(given, SQL)))
      throw usageErrors.badOption(
        'where',
        "one of Drizzle's conditions, such as eq(orders.id, 7)",
        describe(given),
      );
    return and(
      ...matches.map((match) => this.matching(match, subqueryLock(this.model, locks))),
      given === undefined ? undefined : sql`(${given})`,
    );
  }

  having(cells: Cells): SQL {
    const equals = ([cell, value]: [string, unknown]): SQL =>
      value === null ? isNull(this.columns[cell]) : eq(this.columns[cell], this.value(cell, value));
    return and(...Object.entries(cells).map(equals)) as SQL;
  }
}

const sources = new RecentValues<EntityModel, Source>();

export function sourceOf(model: EntityModel): Source {
  return sources.get(model, '', () => new Source(model));
}

export function aliasedSourceOf(model: EntityModel, alias: string): Source {
  return sources.get(model, alias, () => new Source(model, aliasedTable(sourceOf(model).table, alias)));
}
