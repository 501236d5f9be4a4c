import { type EntityManager, ReferenceKind } from '@mikro-orm/core';
import type { KeyColumn } from '../adapters/key-column.js';
import { keyTypeOf } from '../adapters/key-types.js';
import { ormMistakes } from '../errors/orm-mistakes.js';
import { type BatchRetriever, OrmRetriever } from '../adapters/orm-retriever.js';
import { type Class, type Fields, nameOf } from '../reflection/classes.js';
import { findMetadata, type Metadata, type Prop } from './metadata.js';

const LENIENT_PLATFORMS = /sqlite|libsql|mysql|mariadb/i;

/**
 * Fetches parents and references through an entity manager: that of the current `RequestContext` or transaction,
 * unless it is a fork.
 *
 * @example
 * await dtos.assembleEntityAsync(dto, order, { adapters: { retriever: mikroOrmRetriever(fork) } });
 */
export function mikroOrmRetriever(em: EntityManager): BatchRetriever {
  return new OrmRetriever({
    primaryKeyOf: (type) => primaryKeyOf(findMetadata(em, type)),
    columnOf(type, property) {
      const metadata = findMetadata(em, type);
      if (metadata === undefined || metadata.embeddable)
        throw ormMistakes.unmanagedClass(nameOf(type), 'this MikroORM instance');
      const path = property ?? primaryKeyOf(metadata);
      if (path === undefined) throw ormMistakes.noSingleKey(nameOf(type));
      const columns = columnsOf(metadata.properties);
      const prop = columns.get(path);
      if (prop === undefined) throw ormMistakes.notAColumn(nameOf(type), path, columns.keys());
      return keyColumn(em, metadata.class, path, prop);
    },
  });
}

function primaryKeyOf(metadata: Metadata | undefined): string | undefined {
  return metadata?.primaryKeys.length === 1 ? metadata.primaryKeys[0] : undefined;
}

function columnsOf(properties: Record<string, Prop>, prefix = ''): Map<string, Prop> {
  return new Map(
    Object.entries(properties).flatMap(([name, prop]): [string, Prop][] => {
      if (prop.kind === ReferenceKind.EMBEDDED)
        return [...columnsOf(prop.embeddedProps, `${prefix}${name}.`)];
      const stored = prop.persist !== false || prop.serializedPrimaryKey === true;
      return prop.kind === ReferenceKind.SCALAR && stored ? [[prefix + name, prop]] : [];
    }),
  );
}

function keyColumn(em: EntityManager, type: Class, path: string, prop: Prop): KeyColumn {
  const platform = em.getPlatform();
  const names = path.split('.');
  const { customType } = prop;
  return {
    entity: nameOf(type),
    property: path,
    type: keyTypeOf({
      sql: prop.columnTypes?.[0] ?? '',
      uuid: /^uuid(type)?$/i.test(prop.type),
      values: prop.enum && prop.items?.length ? prop.items : undefined,
      checksRange: !LENIENT_PLATFORMS.test(platform.constructor.name),
    }),
    toDatabase: customType && ((key): unknown => customType.convertToDatabaseValue(key, platform)),
    // SQL Server takes 2,100 parameters, and SQLite 32,766.
    chunkSize: /mssql/i.test(platform.constructor.name) ? 2000 : 30_000,
    query(values) {
      const where = names.reduceRight<Fields>((inner, name) => ({ [name]: inner }), { $in: values });
      return em.find<Fields, string>(type.name, where, prop.lazy ? { populate: [path as never] } : {});
    },
    valueIn: (entity) => names.reduce<unknown>((owner, name) => (owner as Fields | null)?.[name], entity),
  };
}
