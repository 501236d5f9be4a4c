import type { EntityManager } from '@mikro-orm/core';
import { type EntityModel, relationsBefore } from '../../entity-model/entity-model.js';
import type { RowQuery, SortTerm } from '../../orm/query/row-query.js';
import type { Fields } from '../../reflection/classes.js';
import { nestedRecord } from '../../reflection/values.js';
import { conditionOf } from './conditions.js';
import { classOfModel } from './describe-entity.js';
import { queryBuilder } from './query-builder.js';
import { RawSql } from './sql-parts.js';

/** MikroORM's condition for a query, its tree of conditions included. */
export async function whereOfList(em: EntityManager, model: EntityModel, query: RowQuery): Promise<never> {
  if (query.condition === undefined) return conditionOf(query);
  const sql = new RawSql(em, query.visible);
  const own = { [await sql.fragment(['(', ...sql.writer.condition(query.condition, model), ')'])]: [] };
  const never = [{ paths: [[...model.properties.keys()][0]], keys: [] }];
  // The other side of that OR keeps a raw `where` in brackets.
  const where =
    query.where === undefined ? undefined : { $or: [query.where, conditionOf({ matches: never })] };
  return { $and: [conditionOf({ ...query, where }), own] } as never;
}

export async function orderOfList(
  em: EntityManager,
  model: EntityModel,
  { order = [], visible }: RowQuery,
): Promise<Fields[]> {
  const isPlain = ({ path, nulls }: SortTerm): boolean => !nulls && relationsBefore(model, path).length === 0;
  if (!order.every(isPlain)) return new RawSql(em, visible).order(order, model);
  return order.map(({ path, descending }) => nestedRecord([path], [descending ? 'desc' : 'asc']));
}

export async function exactValues(
  em: EntityManager,
  model: EntityModel,
  terms: readonly SortTerm[],
  query: Omit<RowQuery, 'matches'>,
): Promise<unknown[][]> {
  const sql = new RawSql(em, query.visible);
  const fields = terms.map(({ path }, at) =>
    sql.fragment([...sql.writer.exactValue(model, path), ` AS value${at}`], 'top'),
  );
  const builder = queryBuilder(em, classOfModel(model), 'top').select(await Promise.all(fields));
  builder
    .where(await whereOfList(em, model, { ...query, matches: [] }))
    .orderBy(await sql.order(query.order ?? [], model));
  await builder.applyFilters();
  if (query.take !== undefined) builder.limit(query.take);
  return (await builder.execute('all', false)).map((row) => terms.map((_, at) => row[`value${at}`]));
}
