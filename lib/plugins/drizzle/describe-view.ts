import * as drizzle from 'drizzle-orm';
import { Column, is, SQL, type View } from 'drizzle-orm';
import type { Dialect } from '../../entity-model/entity-model.js';
import type { Class } from '../../reflection/classes.js';
import type { ColumnDescription, TableDescription } from '../plain-rows/table-description.js';
import { describeColumn } from './describe-column.js';

const EXPRESSION = {
  type: 'other',
  isArray: false,
  hasDefault: false,
  generated: true,
  isComputed: true,
} as const;

/** A view's key is made of the columns that are a primary key by themselves, in it or in their own table. */
export function describeView(type: Class, view: View, dialect: Dialect): TableDescription {
  const fields = Object.entries<unknown>(drizzle.getViewSelectedFields(view));
  const primaryKey = fields.filter(([, field]) => is(field, Column) && field.primary).map(([name]) => name);
  const columns = fields.flatMap(([name, field]): ColumnDescription | [] => {
    // An outer join gives null for a column that cannot hold it.
    const nullable = !primaryKey.includes(name);
    if (is(field, Column)) return { ...describeColumn(name, field, dialect), nullable };
    return is(field, SQL.Aliased) ? { name, nullable, ...EXPRESSION } : [];
  });
  return {
    type,
    table: drizzle.getViewName(view),
    isView: true,
    columns,
    primaryKey,
    uniqueKeys: [],
    relations: [],
  };
}
