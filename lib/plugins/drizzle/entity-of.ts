import * as drizzle from 'drizzle-orm';
import {
  type InferSelectViewModel,
  View,
  type ExtractTablesWithRelations,
  getTableName,
  type InferSelectModel,
  is,
  type Many,
  type One,
  type Operators,
  type SQL,
  Table,
} from 'drizzle-orm';
import { ormErrors } from '../../errors/orm-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Class } from '../../reflection/classes.js';
import { describe } from '../../reflection/values.js';

type Schema = Record<string, unknown>;

type TableNamed<S extends Schema, Name> = Extract<S[keyof S], Table & { _: { name: Name } }>;

type RelationsOf<T extends Table, S extends Schema> =
  Extract<
    ExtractTablesWithRelations<S>[keyof ExtractTablesWithRelations<S>],
    { dbName: T['_']['name'] }
  > extends { relations: infer Relations }
    ? Relations
    : never;

type Related<T extends Table, S extends Schema> = [RelationsOf<T, S>] extends [never]
  ? unknown
  : {
      [K in keyof RelationsOf<T, S>]: RelationsOf<T, S>[K] extends Many<infer Name>
        ? EntityOf<TableNamed<S, Name>, S>[]
        : RelationsOf<T, S>[K] extends One<infer Name, infer IsRequired>
          ? EntityOf<TableNamed<S, Name>, S> | (IsRequired extends true ? never : null)
          : never;
    };

/** A table's row, with the relations that a schema declares for it, or a view's. */
export type EntityOf<T extends Table | View, S extends Schema = Record<never, never>> = RowOf<T, S> & {
  /** Only a type, which tells `DtoRepository` what `where` takes. */
  readonly '~where'?: SQL | ((table: T, operators: Operators) => SQL | undefined);
};

type RowOf<T, S extends Schema> = T extends Table
  ? InferSelectModel<T> & Related<T, S>
  : T extends View
    ? InferSelectViewModel<T>
    : never;

/** Both builds of the library have to give the same class. */
const CLASSES = Symbol.for('nestjs-geda.drizzle-classes');
const TABLE = Symbol.for('nestjs-geda.drizzle-table');

/**
 * The class that stands for a table or a view in mappings. With `schema`, the compiler knows the table's relations too.
 *
 * @example
 * @Dto(() => entityOf(orders))
 * class OrderDto {}
 */
export function entityOf<T extends Table | View, S extends Schema = Record<never, never>>(
  table: T,
  _schema?: S,
): new () => EntityOf<T, S> {
  if (!is(table, Table) && !is(table, View)) throw ormErrors.notATable(describe(table));
  const name = is(table, View) ? drizzle.getViewName(table) : getTableName(table);
  const classes = ((globalThis as { [CLASSES]?: WeakMap<Table | View, Class> })[CLASSES] ??= new WeakMap());
  const create = (): Class =>
    Object.defineProperties(class {}, { name: { value: name }, [TABLE]: { value: table } });
  return getOrCreate(classes, table, create) as new () => EntityOf<T, S>;
}

export function tableOf(type: Class): Table | View | undefined {
  return Object.getOwnPropertyDescriptor(type, TABLE)?.value as Table | View | undefined;
}
