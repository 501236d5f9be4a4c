import type { DataSource, EntityManager } from 'typeorm';
import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import { createPlugin } from '../create-plugin.js';
import { describerOf } from './describe-entity.js';
import { rowFinder } from './retriever.js';

/**
 * The plug-in for a TypeORM data source, which need not be initialised yet. A transaction is its entity manager.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [DataSource], useFactory: (db: DataSource) => ({ orm: typeOrm(db) }) });
 */
export function typeOrm(dataSource: DataSource, options: OrmPluginOptions<EntityManager> = {}): OrmPlugin {
  return createPlugin(options, {
    describer: describerOf(dataSource),
    finder: (transaction) => rowFinder(dataSource, () => transaction() ?? dataSource.manager),
    revision: () => dataSource.entityMetadatas.length,
  });
}
