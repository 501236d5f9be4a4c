import { type DataSource, type EntityManager, type ObjectLiteral } from 'typeorm';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { getOrCreate } from '../../reflection/caches.js';
import { ColumnSelection } from '../column-selection.js';
import { type BatchRetriever, OrmRetriever, type RowFinder } from '../orm-retriever.js';
import { cellOfPath, metadataFor } from './cells.js';
import { narrow } from './conditions.js';
import { describeEntity, holderOf } from './describe-entity.js';
import { type DtoFindOptions, optionsFor } from './find-options.js';
import { dataSourceOf, entityOf, findEntity } from './metadata.js';

/** SQLite takes 32,766 parameters, PostgreSQL and MySQL 65,535. */
const ROOMY_DRIVERS = /^(postgres|cockroachdb|mysql|mariadb|sqljs|better-sqlite3)$/;
const LARGE_CHUNK = 30_000;
/** Under the limits of Oracle, SQL Server and old SQLite. */
const SMALL_CHUNK = 900;

const findOptions = new WeakMap<EntityModel, Map<string, DtoFindOptions<ObjectLiteral>>>();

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
      return ROOMY_DRIVERS.test(dataSource.options.type) && !hasRelationIds ? LARGE_CHUNK : SMALL_CHUNK;
    },
    find(model, paths, keys, filter) {
      const metadata = metadataFor(model);
      const builder = manager.createQueryBuilder<ObjectLiteral>(metadata.target, 'entity');
      builder.setFindOptions({ ...ordinaryOptions(model, paths) });
      const matches = [{ paths, keys }, ...filter].map((it) => ({
        ...it,
        paths: it.paths.map((path) => cellOfPath(model, path)),
      }));
      return narrow(builder, metadata, { matches }).getMany();
    },
  };
}

/** What `find` would load, and what keeps a cascading `save` from changing the fetched row. */
function ordinaryOptions(model: EntityModel, paths: readonly string[]): DtoFindOptions<ObjectLiteral> {
  const byPaths = getOrCreate(findOptions, model, () => new Map<string, DtoFindOptions<ObjectLiteral>>());
  return getOrCreate(byPaths, paths.join(), () => {
    const selection = new ColumnSelection(model);
    selection.includeEager();
    for (const path of paths) selection.includePath(path);
    return optionsFor(selection);
  });
}
