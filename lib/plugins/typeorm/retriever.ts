import { type DataSource, type EntityManager, type ObjectLiteral } from 'typeorm';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { type BatchRetriever, OrmRetriever, type RowFinder } from '../../orm/fetch/orm-retriever.js';
import { FEW_PARAMETERS, MOST_PARAMETERS } from '../../orm/query/query-limits.js';
import { ordinarySelection } from '../../orm/select/column-selection.js';
import { matchesOnCells } from '../../orm/tables/cells.js';
import { RecentValues } from '../../reflection/caches.js';
import { joinOf } from './cells.js';
import { queryFor } from './conditions.js';
import { describeEntity, holderOf } from './describe-entity.js';
import { type DtoFindOptions, optionsFor } from './find-options.js';
import { dataSourceOf, entityOf, findEntity } from './metadata.js';

const ROOMY_DRIVERS = /^(postgres|cockroachdb|mysql|mariadb|sqljs|better-sqlite3)$/;

/** What `find` would load, and what keeps a cascading `save` from changing the fetched row. */
const findOptions = new RecentValues<EntityModel, DtoFindOptions<ObjectLiteral>>();

/**
 * Fetches parents and references through an entity manager, such as that of a transaction.
 *
 * @example
 * await dtos.assembleEntityAsync(dto, order, { adapters: { retriever: typeOrmRetriever(manager) } });
 */
export function typeOrmRetriever(manager: EntityManager): BatchRetriever {
  return new OrmRetriever(rowFinder(dataSourceOf(manager), manager));
}

export function rowFinder(dataSource: DataSource, manager: EntityManager): RowFinder {
  return {
    name: 'this TypeORM data source',
    modelOf(type) {
      const metadata = findEntity(dataSource, type);
      return metadata && describeEntity(metadata);
    },
    chunkSize(model) {
      // For `@RelationId`, TypeORM follows up with one OR for each row, and SQLite nests 1,000 at most.
      const hasRelationIds = entityOf(holderOf(model)).relationIds.length > 0;
      return ROOMY_DRIVERS.test(dataSource.options.type) && !hasRelationIds
        ? MOST_PARAMETERS
        : FEW_PARAMETERS;
    },
    find(model, paths, keys, filter) {
      const options = findOptions.get(model, paths.join(), () => optionsFor(ordinarySelection(model, paths)));
      const matches = matchesOnCells(model, [{ paths, keys }, ...filter], joinOf);
      return queryFor(manager, model, { matches })
        .setFindOptions({ ...options })
        .getMany();
    },
  };
}
