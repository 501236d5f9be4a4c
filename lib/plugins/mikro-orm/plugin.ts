import type { EntityManager } from '@mikro-orm/core';
import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import { createPlugin } from '../../orm/connection/create-plugin.js';
import { catalogOf, dialectOfManager } from './describe-entity.js';
import { checkPrivateParts } from './private-parts.js';
import { rowFinder } from './retriever.js';
import { MikroOrmSession } from './session.js';
import { poolOf, savepointIn, transact } from './transactions.js';

/**
 * The plug-in for MikroORM. Given the global entity manager, it works in the current `RequestContext`. A transaction
 * is its entity manager.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [EntityManager], useFactory: (em: EntityManager) => ({ orm: mikroOrm(em) }) });
 */
export function mikroOrm(em: EntityManager, options: OrmPluginOptions<EntityManager> = {}): OrmPlugin {
  checkPrivateParts(em);
  return createPlugin(options, {
    describer: { propertiesOf: (entityClass) => catalogOf(em).propertiesOf(entityClass) },
    connection: {
      identity: em.getDriver(),
      dialect: dialectOfManager(em),
      sortsHiddenAsNull: false,
      usual: () => em,
      isTransaction: (manager) => manager.getContext(false).isInTransaction(),
      transact,
      savepointIn,
      inContext: (manager) => manager.getContext(false),
      poolOf,
      hasListeners: (manager) => catalogOf(manager).hasListeners(),
      finder: (manager) => rowFinder(em, () => manager),
      session: (manager, locksReads) => new MikroOrmSession(manager, locksReads),
      alwaysLoaded: (model) => model.alwaysLoaded,
    },
  });
}
