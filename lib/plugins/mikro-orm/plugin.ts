import type { EntityManager } from '@mikro-orm/core';
import type { OrmPlugin, SoftDeletingPluginOptions } from '../../entity-model/orm-plugin.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { createPlugin } from '../../orm/connection/create-plugin.js';
import type { RowFinder } from '../../orm/fetch/orm-retriever.js';
import { type Catalog, catalogOf, dialectOfManager } from './describe-entity.js';
import { allMetadata } from './metadata.js';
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
export function mikroOrm(
  em: EntityManager,
  { softDelete, ...options }: SoftDeletingPluginOptions<EntityManager> = {},
): OrmPlugin {
  checkPrivateParts(em);
  const catalogIn = (manager: EntityManager): Catalog => catalogOf(manager, softDelete);
  const finderIn = (current: () => EntityManager): RowFinder => rowFinder(em, current, softDelete);
  if (
    softDelete !== undefined &&
    !allMetadata(em.getMetadata()).some((it) => catalogIn(em).modelOf(it).softDelete)
  )
    throw ormErrors.noSoftDeleteColumn(softDelete);
  return createPlugin(options, {
    describer: { propertiesOf: (entityClass) => catalogIn(em).propertiesOf(entityClass) },
    connection: {
      identity: em.getDriver(),
      dialect: dialectOfManager(em),
      usual: () => em,
      isTransaction: (manager) => manager.getContext(false).isInTransaction(),
      transact,
      savepointIn,
      inContext: (manager) => manager.getContext(false),
      poolOf,
      hasListeners: (manager) => catalogIn(manager).hasListeners(),
      finder: (manager) => finderIn(() => manager),
      session: (manager, locksReads) => new MikroOrmSession(manager, locksReads, finderIn),
      alwaysLoaded: (model) => model.alwaysLoaded,
    },
  });
}
