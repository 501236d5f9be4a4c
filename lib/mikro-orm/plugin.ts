import type { EntityManager } from '@mikro-orm/core';
import type { OrmPlugin, OrmProperty } from '../adapters/orm.interfaces.js';
import { getOrCreate } from '../reflection/caches.js';
import { findMetadata, type Metadata, ownProps } from './metadata.js';
import { propertyOf } from './properties.js';
import { mikroOrmRetriever } from './retriever.js';

/**
 * The plug-in for MikroORM. Given the global entity manager, it works in the current `RequestContext`.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [EntityManager], useFactory: (em: EntityManager) => ({ orm: mikroOrm(em) }) });
 */
export function mikroOrm(em: EntityManager): OrmPlugin {
  const known = new WeakMap<Metadata, ReadonlyMap<string, OrmProperty>>();
  const describe = (metadata: Metadata): Map<string, OrmProperty> =>
    new Map(ownProps(metadata).map((prop) => [prop.name, propertyOf(prop)]));
  return {
    retriever: mikroOrmRetriever(em),
    propertiesOf(entityClass) {
      const metadata = findMetadata(em, entityClass);
      return metadata && getOrCreate(known, metadata, () => describe(metadata));
    },
  };
}
