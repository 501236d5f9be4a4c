import type { OrmPlugin, SoftDeletingPluginOptions } from '../../entity-model/orm-plugin.js';
import { MOST_PARAMETERS } from '../../orm/query/query-limits.js';
import { createPlainPlugin } from '../plain-rows/plain-plugin.js';
import { TableDescriber } from './describe-tables.js';
import { dialectOfDatabase, type Queries } from './dialects.js';
import type { DrizzleDatabase } from './private-parts.js';
import { exactValuesIn } from './select.js';
import { DrizzleStatements } from './statements.js';
import { isOwnSavepoint, poolOf, transact } from './transactions.js';

/**
 * The plug-in for a Drizzle database, which knows the relations of the `schema` that it was made with. A transaction
 * is Drizzle's `tx`.
 *
 * @example
 * GedaModule.forRoot({ orm: drizzleOrm(drizzle(pool, { schema })) });
 */
export function drizzleOrm(
  db: DrizzleDatabase,
  options: SoftDeletingPluginOptions<DrizzleDatabase> = {},
): OrmPlugin {
  const dialect = dialectOfDatabase(db);
  const describer = new TableDescriber(db, dialect);
  return createPlainPlugin(options, {
    name: "this Drizzle database's schema",
    dialect: dialect.name,
    usual: db,
    mostParameters: MOST_PARAMETERS,
    classes: describer.classes(),
    describe: (type) => describer.describe(type),
    isTransaction: (handle) => dialect.isTransaction(handle) || isOwnSavepoint(handle),
    exactValues: (handle) => exactValuesIn(handle as unknown as Queries),
    transact,
    savepointIn: (transaction) => (work) => transact(transaction, work, false),
    poolOf,
    statements: (handle) => new DrizzleStatements(handle as unknown as Queries),
  });
}
