import { count } from 'drizzle-orm';
import type { PgColumn, PgSelect, PgTable } from 'drizzle-orm/pg-core';
import type { RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { ItemCounts } from '../../orm/fetch/count-items.js';
import type { TableQuery } from '../../orm/tables/tables.js';
import { joinOf } from '../plain-rows/plain-schema.js';
import type { Queries } from './dialects.js';
import { narrowed } from './select.js';
import { sourceOf } from './source.js';

/** One grouped query on the items' table. */
export async function countItems(
  db: Queries,
  relation: RelationModel,
  owners: readonly KeyValues[],
  query: TableQuery,
): Promise<ItemCounts> {
  const [items, { other }] = [sourceOf(relation.related()), joinOf(relation)];
  const columns = other.map((cell) => items.columns[cell] as PgColumn);
  const fields = [count(), ...other.map((cell) => items.selected(cell))];
  const builder = db.select({ ...fields } as never).from(items.table as PgTable) as unknown as PgSelect;
  const matches = [{ paths: other, keys: owners }, ...query.matches];
  // A shared lock is written after the last term of the order, and has to follow GROUP BY.
  const order = query.locks ? other.map((path) => ({ path, descending: false })) : [];
  const rows = await narrowed(builder.groupBy(...columns), items, { ...query, matches, order });
  return rows.map((row) => [other.map((_, at): unknown => row[at + 1]), row[0] as number]);
}
