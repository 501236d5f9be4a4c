import type { OrmPlugin, SoftDeletingPluginOptions } from '../../entity-model/orm-plugin.js';
import { dialectOf } from '../../entity-model/sql-types.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { FEW_PARAMETERS, MOST_PARAMETERS } from '../../orm/query/query-limits.js';
import type { Class } from '../../reflection/classes.js';
import { describe } from '../../reflection/values.js';
import { createPlainPlugin } from '../plain-rows/plain-plugin.js';
import { delegateOf, isTransaction, poolOf, type PrismaHandle, savepointIn, transact } from './client.js';
import { type Datamodel, DATAMODEL, type Model } from './datamodel.js';
import { describeModel } from './describe-models.js';
import { settingsOf } from './private-parts.js';
import { PrismaStatements } from './statements.js';

/**
 * The plug-in for a Prisma client. `models` comes from the file that the generator `nestjs-geda-prisma` writes. A
 * transaction is the `tx` of an interactive one.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [PrismaService], useFactory: (db: PrismaService) => ({ orm: prismaOrm(db, models) }) });
 */
export function prismaOrm(
  client: PrismaHandle,
  models: Readonly<Record<string, Class>>,
  options: SoftDeletingPluginOptions<PrismaHandle> = {},
): OrmPlugin {
  const datamodel = (models as Record<symbol, Datamodel | undefined> | undefined)?.[Symbol.for(DATAMODEL)];
  if (datamodel === undefined) throw ormErrors.notPrismaModels(describe(models));
  for (const { name } of datamodel.models) delegateOf(client, name);
  settingsOf(client);
  const byClass = new Map(datamodel.models.map((model) => [models[model.name], model]));
  const tables = new Map(
    [...byClass].map(([type, model]) => [type, describeModel(model, datamodel, (name) => models[name])]),
  );
  const dialect = dialectOf(datamodel.provider);
  return createPlainPlugin(options, {
    name: 'these Prisma models',
    dialect,
    usual: client,
    mostParameters: dialect === 'postgres' || dialect === 'mysql' ? MOST_PARAMETERS : FEW_PARAMETERS,
    classes: [...tables.keys()],
    describe: (type) => tables.get(type),
    isTransaction,
    transact,
    savepointIn: (transaction) => savepointIn(dialect, transaction),
    poolOf,
    statements: (handle) => new PrismaStatements(datamodel, (type) => byClass.get(type) as Model, handle),
  });
}
