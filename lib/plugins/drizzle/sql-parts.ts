import { type SQL, sql, type SQLWrapper, StringChunk } from 'drizzle-orm';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { type Sql, type SqlParts, SqlWriter } from '../../orm/query/condition-sql.js';
import type { RowQuery } from '../../orm/query/row-query.js';
import { cellAt } from '../../orm/tables/cells.js';
import { isDate } from '../../reflection/values.js';
import { joinOf } from '../plain-rows/plain-schema.js';
import { aliasedSourceOf, type Source, sourceOf } from './source.js';

const sourceFor = (model: EntityModel, alias: string | undefined): Source =>
  alias === undefined ? sourceOf(model) : aliasedSourceOf(model, alias);

const PARTS: SqlParts<SQLWrapper> = {
  table: (model, alias) => sql`${sourceOf(model).table} ${sql.identifier(alias)}`,
  column: (model, path, alias) => sourceFor(model, alias).columns[cellAt(model, path, joinOf)],
  parameter: (value) => sql.param(value),

  join(relation, from, to) {
    const [{ own, other }, near, far] = [
      joinOf(relation),
      sourceFor(relation.holder, from),
      sourceFor(relation.related(), to),
    ];
    return {
      pairs: own.map((cell, at) => [near.columns[cell], far.columns[other[at]]]),
    };
  },

  value(model, path, given) {
    const [source, cell] = [sourceOf(model), cellAt(model, path, joinOf)];
    const column = source.columns[cell];
    // Drizzle cuts a time off at the seconds for such a column, and each bound is the first moment of a range.
    const inSeconds =
      isDate(given) &&
      column.columnType === 'SQLiteTimestamp' &&
      (column as { mode?: string }).mode === 'timestamp';
    const value = inSeconds ? new Date(Math.ceil(given.getTime() / 1000) * 1000) : given;
    return sql.param(source.value(cell, value), column);
  },
};

export function writerFor({ visible }: Pick<RowQuery, 'visible'>): SqlWriter<SQLWrapper> {
  return new SqlWriter(PARTS, visible);
}

export function asSql(parts: Sql<SQLWrapper>): SQL {
  return sql.fromList(parts.map((it) => (typeof it === 'string' ? new StringChunk(it) : it)));
}
