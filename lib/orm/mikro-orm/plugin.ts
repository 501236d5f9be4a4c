import type { EntityManager } from '@mikro-orm/core';
import type { OrmPlugin, OrmPluginOptions } from '../../entity-model/orm-plugin.js';
import { createPlugin } from '../create-plugin.js';
import { catalogOf } from './describe-entity.js';
import { rowFinder } from './retriever.js';

/**
 * The plug-in for MikroORM. Given the global entity manager, it works in the current `RequestContext`. A transaction
 * is its entity manager.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [EntityManager], useFactory: (em: EntityManager) => ({ orm: mikroOrm(em) }) });
 */
export function mikroOrm(em: EntityManager, options: OrmPluginOptions<EntityManager> = {}): OrmPlugin {
  return createPlugin(options, {
    describer: { propertiesOf: (entityClass) => catalogOf(em).propertiesOf(entityClass) },
    finder: (transaction) => rowFinder(em, () => transaction() ?? em),
  });
}
