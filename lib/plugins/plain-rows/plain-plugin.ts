import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import type { Connection, Session } from '../../orm/connection/connection.js';
import { createPlugin } from '../../orm/connection/create-plugin.js';
import { ownKeyParts, tableSession } from '../../orm/tables/table-session.js';
import type { Tables } from '../../orm/tables/tables.js';
import type { PlainSchema } from './plain-schema.js';

/** How an ORM with plain rows reaches its database. */
export interface PlainConnection<Handle> extends Pick<
  Connection<Handle>,
  'isTransaction' | 'transact' | 'isSingle'
> {
  /** The handle of a caller who gives none. */
  readonly usual: Handle & object;
  tables(handle: Handle): Tables;
}

export function createPlainPlugin<Handle>(
  schema: PlainSchema,
  options: OrmPluginOptions<Handle>,
  connection: PlainConnection<Handle>,
): OrmPlugin {
  const session = (handle: Handle): Session => tableSession(connection.tables(handle));
  return createPlugin(options, {
    describer: schema,
    connection: {
      ...connection,
      identity: connection.usual,
      usual: () => connection.usual,
      hasListeners: () => false,
      finder: (handle) => session(handle).finder,
      session,
      alwaysLoaded: ownKeyParts,
    },
  });
}
