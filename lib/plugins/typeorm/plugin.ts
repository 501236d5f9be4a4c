import type { DataSource, EntityManager } from 'typeorm';
import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import { dialectOf } from '../../entity-model/sql-types.js';
import { poolSizeIn } from '../../orm/connection/connection.js';
import { createPlugin } from '../../orm/connection/create-plugin.js';
import { plainSavepoint } from '../../orm/connection/savepoint.js';
import type { RowFinder } from '../../orm/fetch/orm-retriever.js';
import { ownKeyParts, tableSession } from '../../orm/tables/table-session.js';
import { describerOf } from './describe-entity.js';
import { dataSourceOf } from './metadata.js';
import { applicationSubscribers } from './own-subscribers.js';
import { checkPrivateParts } from './private-parts.js';
import { rowFinder } from './retriever.js';
import { exactValuesIn } from './select-cells.js';
import { TypeOrmTables } from './tables.js';

/**
 * The plug-in for a TypeORM data source, which need not be initialised yet. A transaction is its entity manager.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [DataSource], useFactory: (db: DataSource) => ({ orm: typeOrm(db) }) });
 */
export function typeOrm(dataSource: DataSource, options: OrmPluginOptions<EntityManager> = {}): OrmPlugin {
  checkPrivateParts(dataSource);
  const dialect = dialectOf(dataSource.options.type);
  const finder = (manager: EntityManager): RowFinder => rowFinder(dataSource, manager);
  return createPlugin(options, {
    describer: describerOf(dataSource),
    revision: () => dataSource.entityMetadatas.length,
    connection: {
      identity: dataSource,
      dialect,
      usual: () => dataSource.manager,
      isTransaction: ({ queryRunner }) => queryRunner?.isTransactionActive === true,
      transact(manager, work, readsCommitted) {
        // An application may have wrapped either method, and the data source's calls the manager's.
        const owner = manager === dataSourceOf(manager).manager ? dataSourceOf(manager) : manager;
        return readsCommitted ? owner.transaction('READ COMMITTED', work) : owner.transaction(work);
      },
      savepointIn: (manager) => plainSavepoint(dialect, manager, (sql) => manager.query(sql)),
      poolOf(manager) {
        const { options } = dataSourceOf(manager);
        return {
          identity: dataSourceOf(manager),
          size: poolSizeIn(options.extra, (options as { pool?: unknown }).pool, options),
        };
      },
      hasListeners: (manager) =>
        applicationSubscribers(dataSourceOf(manager)).length > 0 ||
        dataSource.entityMetadatas.some(({ listeners }) => listeners.length > 0),
      finder,
      session: (manager, locksReads) => ({
        ...tableSession(new TypeOrmTables(manager, finder(manager)), locksReads),
        exactValues: exactValuesIn(manager),
      }),
      alwaysLoaded: ownKeyParts,
    },
  });
}
