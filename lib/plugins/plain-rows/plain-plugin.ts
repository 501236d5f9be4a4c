import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import type { Connection, Session } from '../../orm/connection/connection.js';
import { createPlugin } from '../../orm/connection/create-plugin.js';
import { ownKeyParts, tableSession } from '../../orm/tables/table-session.js';
import type { Statements, Tables } from '../../orm/tables/tables.js';
import type { Class } from '../../reflection/classes.js';
import { joinOf, PlainSchema } from './plain-schema.js';
import type { TableDescription } from './table-description.js';

/** All that an ORM with plain rows implements. A handle is its client, or one of its transactions. */
export interface PlainRowsOrm<Handle> extends Pick<
  Connection<Handle>,
  'dialect' | 'isTransaction' | 'transact' | 'isSingle'
> {
  /** What messages call the place where the tables are declared. */
  readonly name: string;
  /** The handle of a caller who gives none. */
  readonly usual: Handle & object;
  /** How many parameters a statement may have. */
  readonly mostParameters: number;
  /** The table that a class stands for, if it is one of this database. */
  readonly describe: (type: Class) => TableDescription | undefined;
  statements(handle: Handle): Statements;
}

export function createPlainPlugin<Handle>(
  options: OrmPluginOptions<Handle>,
  orm: PlainRowsOrm<Handle>,
): OrmPlugin {
  const schema = new PlainSchema(orm.dialect, orm.describe);
  const layout: Omit<Tables, keyof Statements> = {
    catalog: { name: orm.name, modelOf: (type) => schema.modelOf(type), chunkSize: () => orm.mostParameters },
    keyCells: ({ primaryKey }) => primaryKey,
    join: joinOf,
  };
  const session = (handle: Handle, locksReads = false): Session =>
    tableSession(Object.assign(orm.statements(handle), layout), locksReads);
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
