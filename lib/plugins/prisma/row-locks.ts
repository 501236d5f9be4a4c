import type { EntityModel } from '../../entity-model/entity-model.js';
import type { Match } from '../../orm/query/row-query.js';
import { toArray } from '../../reflection/values.js';
import { inOwnForm } from '../plain-rows/column-values.js';
import { columnOf } from '../plain-rows/plain-cells.js';
import type { PrismaHandle } from './client.js';
import type { Datamodel, Field, Model } from './datamodel.js';
import { settingsOf } from './private-parts.js';

/** Prisma's queries cannot lock, so this statement goes before one. Its names come from the schema alone. */
export async function lockRows(
  handle: PrismaHandle,
  entity: EntityModel,
  model: Model,
  { enums }: Datamodel,
  matches: readonly Match[],
): Promise<void> {
  const { dialect } = entity.orm;
  if (dialect === 'sqlite') return;
  const quote = (name: string): string =>
    dialect === 'mysql' ? `\`${name.replaceAll('`', '``')}\`` : `"${name.replaceAll('"', '""')}"`;
  const values: unknown[] = [];
  const fieldOf = (cell: string): Field => model.fields.find(({ name }) => name === cell) as Field;
  const nameOf = (cell: string): string => quote(fieldOf(cell).dbName ?? cell);
  const parameter = (cell: string, given: unknown): string => {
    const value = inOwnForm(columnOf(entity, cell), given);
    const member = enums
      .find(({ name }) => name === fieldOf(cell).type)
      ?.values.find(({ name }) => name === value);
    values.push(member?.dbName ?? value);
    return { postgres: `$${values.length}`, mssql: `@P${values.length}` }[dialect as string] ?? '?';
  };
  const conditions = matches.map(({ paths, keys }) => {
    if (paths.length === 1 && keys.length > 1)
      return `${nameOf(paths[0])} IN (${keys.map(([value]) => parameter(paths[0], value)).join()})`;
    const equals = (cell: string, value: unknown): string =>
      `${nameOf(cell)} ${value === null ? 'IS NULL' : `= ${parameter(cell, value)}`}`;
    return `(${keys.map((key) => paths.map((cell, at) => equals(cell, key[at])).join(' AND ')).join(' OR ')})`;
  });
  const schema = model.schema ?? settingsOf(handle).adapter?.options?.schema;
  const table = [...toArray(schema), model.dbName ?? model.name].map(quote).join('.');
  const [hint, lock] =
    dialect === 'mssql'
      ? [' WITH (UPDLOCK)', '']
      : ['', dialect === 'postgres' ? ' FOR NO KEY UPDATE' : ' FOR UPDATE'];
  await handle.$queryRawUnsafe(
    `SELECT 1 AS found FROM ${table}${hint} WHERE ${conditions.join(' AND ')}${lock}`,
    ...(values as never[]),
  );
}
