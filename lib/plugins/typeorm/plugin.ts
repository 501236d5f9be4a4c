import type { DataSource, EntityManager } from 'typeorm';
import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import { dialectOf } from '../../entity-model/sql-types.js';
import { createPlugin } from '../../orm/connection/create-plugin.js';
import type { RowFinder } from '../../orm/fetch/orm-retriever.js';
import { ownKeyParts, tableSession } from '../../orm/tables/table-session.js';
import { describerOf } from './describe-entity.js';
import { applicationSubscribers } from './own-subscribers.js';
import { rowFinder } from './retriever.js';
import { TypeOrmTables } from './tables.js';

/**
 * The plug-in for a TypeORM data source, which need not be initialised yet. A transaction is its entity manager.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [DataSource], useFactory: (db: DataSource) => ({ orm: typeOrm(db) }) });
 */
export function typeOrm(dataSource: DataSource, options: OrmPluginOptions<EntityManager> = {}): OrmPlugin {
  const finder = (manager: EntityManager): RowFinder => rowFinder(dataSource, manager);
  return createPlugin(options, {
    describer: describerOf(dataSource),
    revision: () => dataSource.entityMetadatas.length,
    connection: {
      identity: dataSource,
      dialect: dialectOf(dataSource.options.type),
      usual: () => dataSource.manager,
      isTransaction: ({ queryRunner }) => queryRunner?.isTransactionActive === true,
      transact: (manager, work) => manager.transaction(work),
      isSingle: () => dialectOf(dataSource.options.type) === 'sqlite',
      hasListeners: () =>
        applicationSubscribers(dataSource).length > 0 ||
        dataSource.entityMetadatas.some(({ listeners }) => listeners.length > 0),
      finder,
      session: (manager, locksReads) => tableSession(new TypeOrmTables(manager, finder(manager)), locksReads),
      alwaysLoaded: ownKeyParts,
    },
  });
}
