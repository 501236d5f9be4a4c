import type { EntityManager } from '@mikro-orm/core';
import { propertyAt } from '../../entity-model/entity-model.js';
import { type BatchRetriever, OrmRetriever, type RowFinder } from '../../orm/fetch/orm-retriever.js';
import { FEW_PARAMETERS, MOST_PARAMETERS } from '../../orm/query/query-limits.js';
import { withoutDeleted } from '../../orm/query/row-query.js';
import type { Fields } from '../../reflection/classes.js';
import { conditionOf } from './conditions.js';
import { catalogOf, metadataOf } from './describe-entity.js';

/**
 * Fetches parents and references through an entity manager: that of the current `RequestContext` or transaction,
 * unless it is a fork.
 *
 * @example
 * await dtos.assembleEntityAsync(dto, order, { adapters: { retriever: mikroOrmRetriever(fork) } });
 */
export function mikroOrmRetriever(em: EntityManager): BatchRetriever {
  return new OrmRetriever(rowFinder(em, () => em));
}

export function rowFinder(em: EntityManager, current: () => EntityManager, softDelete?: string): RowFinder {
  return {
    name: 'this MikroORM instance',
    modelOf(type) {
      const model = catalogOf(em, softDelete).find(type);
      return model && !metadataOf(model).embeddable ? model : undefined;
    },
    chunkSize: ({ orm }) => (orm.dialect === 'mssql' ? FEW_PARAMETERS : MOST_PARAMETERS),
    find(model, paths, keys, filter) {
      const populate = [...paths, ...model.alwaysLoaded].filter((path) => {
        const property = propertyAt(model, path);
        return property?.kind === 'column' && !property.eager;
      });
      const where = conditionOf(withoutDeleted(model, { matches: [{ paths, keys }, ...filter] }));
      const options = { cache: false, ...(populate.length > 0 && { populate: populate as never[] }) };
      return current().find<Fields, string>(metadataOf(model).class as never, where, options);
    },
  };
}
