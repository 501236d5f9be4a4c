import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import { createPlainPlugin } from '../plain-rows/plain-plugin.js';
import { PlainSchema } from '../plain-rows/plain-schema.js';
import { TableDescriber } from './describe-tables.js';
import { dialectOfDatabase, type DrizzleDatabase, type Queries } from './dialects.js';
import { DrizzleTables } from './tables.js';
import { hasOneConnection, isOwnSavepoint, transact } from './transactions.js';

/**
 * The plug-in for a Drizzle database, which knows the relations of the `schema` that it was made with. A transaction
 * is Drizzle's `tx`.
 *
 * @example
 * GedaModule.forRoot({ orm: drizzleOrm(drizzle(pool, { schema })) });
 */
export function drizzleOrm(db: DrizzleDatabase, options: OrmPluginOptions<DrizzleDatabase> = {}): OrmPlugin {
  const dialect = dialectOfDatabase(db);
  const describer = new TableDescriber(db, dialect);
  const schema = new PlainSchema("this Drizzle database's schema", dialect.name, (type) =>
    describer.describe(type),
  );
  return createPlainPlugin(schema, options, {
    usual: db,
    isTransaction: (handle) => dialect.isTransaction(handle) || isOwnSavepoint(handle),
    transact,
    isSingle: () => dialect.name === 'sqlite' || hasOneConnection(db),
    tables: (handle) => new DrizzleTables(schema, dialect, handle as unknown as Queries),
  });
}
