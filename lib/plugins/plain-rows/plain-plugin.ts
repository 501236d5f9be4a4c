import type { OrmPlugin, SoftDeletingPluginOptions } from '../../entity-model/orm-plugin.js';
import { ormErrors } from '../../errors/orm-messages.js';
import type { Connection, ExactValues, Session } from '../../orm/connection/connection.js';
import { createPlugin } from '../../orm/connection/create-plugin.js';
import { ownKeyParts, tableSession } from '../../orm/tables/table-session.js';
import type { Statements, Tables } from '../../orm/tables/tables.js';
import type { Class } from '../../reflection/classes.js';
import { joinOf, PlainSchema } from './plain-schema.js';
import { hidingDeleted } from './soft-deletion.js';
import type { TableDescription } from './table-description.js';

/** All that an ORM with plain rows implements. A handle is its client, or one of its transactions. */
export interface PlainRowsOrm<Handle> extends Pick<
  Connection<Handle>,
  'dialect' | 'isTransaction' | 'transact' | 'savepointIn' | 'poolOf'
> {
  /** What messages call the place where the tables are declared. */
  readonly name: string;
  /** The handle of a caller who gives none. */
  readonly usual: Handle & object;
  /** How many parameters a statement may have. */
  readonly mostParameters: number;
  /** The classes of all the tables, if they are known. */
  readonly classes: readonly Class[] | undefined;
  /** The table that a class stands for, if it is one of this database. */
  readonly describe: (type: Class) => TableDescription | undefined;
  statements(handle: Handle): Statements;
  exactValues?(handle: Handle): ExactValues;
}

export function createPlainPlugin<Handle>(
  { softDelete, ...options }: SoftDeletingPluginOptions<Handle>,
  orm: PlainRowsOrm<Handle>,
): OrmPlugin {
  const schema = new PlainSchema(orm.dialect, orm.describe, softDelete);
  if (softDelete !== undefined && orm.classes?.every((type) => !schema.modelOf(type)?.hidesRows()))
    throw ormErrors.noSoftDeleteColumn(softDelete);
  const layout: Omit<Tables, keyof Statements> = {
    catalog: { name: orm.name, modelOf: (type) => schema.modelOf(type), chunkSize: () => orm.mostParameters },
    keyCells: ({ primaryKey }) => primaryKey,
    join: joinOf,
  };
  const session = (handle: Handle, locksReads = false): Session => {
    const statements = orm.statements(handle);
    const tables = Object.assign(statements, layout, softDelete && hidingDeleted(statements));
    return { ...tableSession(tables, locksReads), exactValues: orm.exactValues?.(handle) };
  };
  return createPlugin(options, {
    describer: schema,
    connection: {
      ...orm,
      identity: orm.usual,
      usual: () => orm.usual,
      hasListeners: () => false,
      finder: (handle) => session(handle).finder,
      session,
      alwaysLoaded: ownKeyParts,
    },
  });
}
