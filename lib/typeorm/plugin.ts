import type { DataSource } from 'typeorm';
import type { BatchRetriever } from '../adapters/orm-retriever.js';
import type { OrmPlugin, OrmProperty } from '../adapters/orm.interfaces.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import { findHolder, type Holder } from './metadata.js';
import { Newcomers } from './newcomers.js';
import { Properties } from './properties.js';
import { typeOrmRetriever } from './retriever.js';

class TypeOrmPlugin implements OrmPlugin {
  readonly retriever: BatchRetriever;
  private readonly properties: Properties;
  private readonly known = new WeakMap<Holder, ReadonlyMap<string, OrmProperty>>();

  constructor(private readonly dataSource: DataSource) {
    this.retriever = typeOrmRetriever(dataSource.manager);
    this.properties = new Properties(new Newcomers(dataSource));
  }

  /** Drops the plans that were made before the data source knew its entities. */
  get cacheRevision(): number {
    return this.dataSource.entityMetadatas.length;
  }

  propertiesOf(entityClass: Class): ReadonlyMap<string, OrmProperty> | undefined {
    const holder = findHolder(this.dataSource, entityClass);
    return holder && getOrCreate(this.known, holder, () => this.properties.of(holder));
  }
}

/**
 * The plug-in for a TypeORM data source, which need not be initialised yet.
 *
 * @example
 * GedaModule.forRootAsync({ inject: [DataSource], useFactory: (db: DataSource) => ({ orm: typeOrm(db) }) });
 */
export function typeOrm(dataSource: DataSource): OrmPlugin {
  return new TypeOrmPlugin(dataSource);
}
