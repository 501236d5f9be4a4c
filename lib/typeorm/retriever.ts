import { type DataSource, type EntityManager, type EntityMetadata, In, type ObjectLiteral } from 'typeorm';
import type { KeyColumn } from '../adapters/key-column.js';
import { keyTypeOf } from '../adapters/key-types.js';
import { ormMistakes } from '../errors/orm-mistakes.js';
import { type BatchRetriever, OrmRetriever } from '../adapters/orm-retriever.js';
import { type Class, nameOf } from '../reflection/classes.js';
import { toArray } from '../reflection/values.js';
import { type Column, findEntity } from './metadata.js';

const LENIENT_DRIVERS = /sqlite|sqljs|mysql|mariadb|capacitor|cordova|expo|native/;
/** SQLite takes 32,766 parameters, PostgreSQL and MySQL 65,535. */
const ROOMY_DRIVERS = /^(postgres|cockroachdb|mysql|mariadb|sqljs|better-sqlite3)$/;
const LARGE_CHUNK = 30_000;
/** Under the limits of Oracle, SQL Server and old SQLite. */
const SMALL_CHUNK = 900;

/**
 * Fetches parents and references through an entity manager, such as that of a transaction.
 *
 * @example
 * await dtos.assembleEntityAsync(dto, order, { adapters: { retriever: typeOrmRetriever(manager) } });
 */
export function typeOrmRetriever(manager: EntityManager): BatchRetriever {
  const { dataSource } = manager;
  return new OrmRetriever({
    primaryKeyOf: (type) => primaryColumnOf(findEntity(dataSource, type))?.propertyPath,
    columnOf: (type, property) => keyColumn(manager, requireColumn(dataSource, type, property), type),
  });
}

function primaryColumnOf(metadata: EntityMetadata | undefined): Column | undefined {
  return metadata?.primaryColumns.length === 1 ? metadata.primaryColumns[0] : undefined;
}

function requireColumn(dataSource: DataSource, type: Class, property: string | undefined): Column {
  const metadata = findEntity(dataSource, type);
  if (metadata === undefined) throw ormMistakes.unmanagedClass(nameOf(type), 'this TypeORM data source');
  const columns = new Map(
    metadata.columns.filter(({ isVirtual }) => !isVirtual).map((column) => [column.propertyPath, column]),
  );
  const column = property === undefined ? primaryColumnOf(metadata) : columns.get(property);
  if (column !== undefined) return column;
  throw property === undefined
    ? ormMistakes.noSingleKey(nameOf(type))
    : ormMistakes.notAColumn(nameOf(type), property, columns.keys());
}

function keyColumn(manager: EntityManager, column: Column, type: Class): KeyColumn {
  const { driver, options } = manager.dataSource;
  const { propertyPath, transformer } = column;
  // For `@RelationId`, TypeORM follows up with one OR for each row, and SQLite nests 1,000 at most.
  const roomy = ROOMY_DRIVERS.test(options.type) && column.entityMetadata.relationIds.length === 0;
  return {
    entity: nameOf(type),
    property: propertyPath,
    type: keyTypeOf({
      sql: driver.normalizeType(column),
      uuid: column.type === 'uuid' || column.generationStrategy === 'uuid',
      values: column.enum,
      checksRange: !LENIENT_DRIVERS.test(options.type),
    }),
    toDatabase:
      transformer && ((key) => toArray(transformer).reduce((value, step): unknown => step.to(value), key)),
    chunkSize: roomy ? LARGE_CHUNK : SMALL_CHUNK,
    query(values) {
      const where = propertyPath
        .split('.')
        .reduceRight<ObjectLiteral>((inner, name) => ({ [name]: inner }), In(values));
      const query = manager.createQueryBuilder<ObjectLiteral>(type, 'entity').setFindOptions({ where });
      return (column.isSelect ? query : query.addSelect(`entity.${propertyPath}`)).getMany();
    },
    valueIn: (entity): unknown => column.getEntityValue(entity),
  };
}
