import type { EntityManager } from 'typeorm';
import type { Dialect, EntityModel } from '../../entity-model/entity-model.js';
import { domainOf } from '../../entity-model/sql-types.js';
import type { ExactValues } from '../../orm/connection/connection.js';
import { SqlWriter } from '../../orm/query/condition-sql.js';
import { cellsReader } from '../../orm/tables/cells.js';
import type { Cells, TableQuery } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { cellNames, columnAt, metadataIn, typeColumnOf } from './cells.js';
import { queryFor, sort } from './conditions.js';
import { type Column, dataSourceOf } from './metadata.js';
import { sqlPartsOf } from './sql-parts.js';

/** One query for the rows of a table, with those that they link to. */
export async function selectCells(
  manager: EntityManager,
  model: EntityModel,
  wanted: readonly string[],
  query: TableQuery,
): Promise<Cells[]> {
  const { skip, take, joined = [] } = query;
  const { driver } = dataSourceOf(manager);
  const builder = queryFor(manager, model, query).select([]).orderBy();
  const selected: { name: string; typed: Column; mayBeAbsent: boolean }[] = [];
  const select = (table: EntityModel, cells: readonly string[], alias: string): string[] => {
    const metadata = metadataIn(manager, table);
    const all = new Set([...cells.map((cell) => columnAt(metadata, cell)), metadata.discriminatorColumn]);
    const columns = [...all].filter((column) => column !== undefined);
    for (const column of columns) {
      const [name, typed] = [`c${selected.length}`, typeColumnOf(column)];
      const path = `${alias}.${column.propertyPath}`;
      builder.addSelect(exactly(path, typed, table.orm.dialect), name);
      selected.push({ name, typed, mayBeAbsent: typed !== column || column.isPrimary });
    }
    return cellNames(columns);
  };
  const own = select(model, wanted, 'row');
  const others = joined.map(({ path, relation, cells }, at) => {
    builder.leftJoin(`row.${path}`, `joined${at}`);
    return { path, cells: select(relation.related(), cells, `joined${at}`) };
  });
  sort(manager, builder, model, query);
  const read = cellsReader(own, others);
  return (await builder.offset(skip).limit(take).getRawMany<Fields>()).map((raw) =>
    read((at): unknown => {
      const { name, typed, mayBeAbsent } = selected[at];
      // A key that is null is none, whatever its transformer would make of it.
      return mayBeAbsent && raw[name] === null ? null : driver.prepareHydratedValue(raw[name], typed);
    }),
  );
}

/** What to select for a column, so that no driver changes its value. */
function exactly(path: string, { type }: Column, dialect: Dialect): string {
  // The driver parses JSON, and TypeORM would parse a text in it again.
  if (dialect === 'mysql' && type === 'json') return `CAST(${path} AS char)`;
  const isRounded =
    dialect === 'sqlite' && typeof type === 'string' && domainOf({ sql: type }, dialect).isWide;
  const most = Number.MAX_SAFE_INTEGER;
  return isRounded
    ? `CASE WHEN ${path} BETWEEN -${most} AND ${most} THEN ${path} ELSE CAST(${path} AS text) END`
    : path;
}

export function exactValuesIn(manager: EntityManager): ExactValues {
  return async (model, terms, given) => {
    const [query, parameters] = [{ ...given, matches: [] }, {}];
    const builder = queryFor(manager, model, query).select([]).orderBy();
    const writer = new SqlWriter(sqlPartsOf(manager, parameters, 'value'), query.visible);
    terms.forEach(({ path }, at) => builder.addSelect(writer.exactValue(model, path).join(''), `value${at}`));
    sort(manager, builder.setParameters(parameters), model, query);
    return (await builder.limit(query.take).getRawMany<Fields>()).map((row) =>
      terms.map((_, at) => row[`value${at}`]),
    );
  };
}
