import type { EntityManager, ObjectLiteral } from 'typeorm';
import type { EntityModel } from '../../entity-model/entity-model.js';
import type { SqlParts } from '../../orm/query/condition-sql.js';
import { cellAt } from '../../orm/tables/cells.js';
import { isDate } from '../../reflection/values.js';
import { columnAt, joinOf, joinTableIn, metadataIn, typeColumnOf } from './cells.js';
import { type Column, dataSourceOf } from './metadata.js';

/** Spells the parts of a condition or an order. `parameters` gets the values, under names that have `use` in them. */
export function sqlPartsOf(
  manager: EntityManager,
  parameters: ObjectLiteral,
  use = 'filter',
): SqlParts<string> {
  const { driver } = dataSourceOf(manager);
  const tableName = (path: string): string =>
    path
      .split('.')
      .map((name) => name && driver.escape(name))
      .join('.');
  const nameOf = ({ databaseName, isVirtualProperty, query }: Column, alias = 'row'): string =>
    isVirtualProperty && query
      ? `(${query(driver.escape(alias))})`
      : `${driver.escape(alias)}.${driver.escape(databaseName)}`;
  const cellOf = (model: EntityModel, cell: string): Column =>
    columnAt(metadataIn(manager, model), cell) as Column;
  let count = 0;
  const parameter = (value: unknown): string => {
    parameters[`geda_${use}_${count}`] = value;
    return `:geda_${use}_${count++}`;
  };
  return {
    parameter,
    column: (model, path, alias) => nameOf(cellOf(model, cellAt(model, path, joinOf)), alias),

    table(model, alias) {
      const { tablePath, tableType, discriminatorColumn, discriminatorValue, childEntityMetadatas } =
        metadataIn(manager, model);
      if (tableType !== 'entity-child' || !discriminatorColumn)
        return `${tableName(tablePath)} ${driver.escape(alias)}`;
      const types = [discriminatorValue, ...childEntityMetadatas.map((it) => it.discriminatorValue)].map(
        parameter,
      );
      return `(SELECT * FROM ${tableName(tablePath)} WHERE ${driver.escape(discriminatorColumn.databaseName)} IN (${types.join()})) ${driver.escape(alias)}`;
    },

    join(relation, from, to) {
      const { own, other } = joinOf(relation);
      const near = own.map((cell) => nameOf(cellOf(relation.holder, cell), from));
      const far = other.map((cell) => nameOf(cellOf(relation.related(), cell), to));
      if (!relation.toMany || relation.exclusive) return { pairs: near.map((it, at) => [it, far[at]]) };
      const link = joinTableIn(manager, relation);
      const linking = [...link.own, ...link.other].map((column) => nameOf(column, `${to}_link`));
      return {
        table: `${tableName(link.table.tablePath)} ${driver.escape(`${to}_link`)}`,
        pairs: [...near, ...far].map((it, at) => [it, linking[at]]),
      };
    },

    value(model, path, value) {
      const stored: unknown = driver.preparePersistentValue(
        value,
        typeColumnOf(cellOf(model, cellAt(model, path, joinOf))),
      );
      // SQLite compares times as text, and writes its own without milliseconds.
      return parameter(isDate(value) && typeof stored === 'string' ? stored.replace(/\.000$/, '') : stored);
    },
  };
}
