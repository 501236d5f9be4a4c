import type { DataSource, EntityMetadata, QueryRunner } from 'typeorm';
import { ormErrors } from '../../errors/orm-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { type Column, dataSourceOf, type Relation, slotOf } from './metadata.js';

// All that the plug-in uses of TypeORM beyond its documented API. docs/architecture.md gives the reasons.

type Broadcaster = QueryRunner['broadcaster'];
type Heard = Parameters<Broadcaster['broadcastBeforeInsertEvent']>[0];

export function checkPrivateParts(dataSource: DataSource): void {
  const [relation, probe] = [{ propertyName: 'probe', isLazy: true } as Relation, {} as Fields];
  dataSource.relationLoader?.enableLazyLoad?.(relation, probe);
  probe.probe = null;
  const [data, flag] = lazyFieldsOf(relation);
  if (probe[data] !== null || probe[flag] !== true)
    throw ormErrors.unsupportedVersion('TypeORM', 'the fields of a lazy relation');
  const column = dataSource.entityMetadatas.at(0)?.columns.at(0);
  if (column !== undefined)
    virtualColumn(
      column,
      'probe',
      () => '1',
      () => undefined,
    );
}

/** Where TypeORM keeps a lazy relation's value, whether it has been loaded, and the promise of it. */
export function lazyFieldsOf(relation: Relation): string[] {
  return [slotOf(relation), `__has_${relation.propertyName}__`, `__promise_${relation.propertyName}__`];
}

export function addLazyAccessor(relation: Relation, owner: Fields): void {
  dataSourceOf(relation.entityMetadata).relationLoader.enableLazyLoad(relation, owner);
}

/** A column beside another member, as `@VirtualColumn({ select: false })` would declare it. `hydrate` gets its values. */
export function virtualColumn(
  { entityMetadata, embeddedMetadata, target }: Column | Relation,
  propertyName: string,
  query: Column['query'],
  hydrate: Column['setEntityValue'],
): Column {
  const connection = dataSourceOf(entityMetadata);
  const ColumnMetadata = entityMetadata.columns[0].constructor as new (options: object) => Column;
  const options = { type: 'varchar', select: false, insert: false, update: false, query };
  const args = { target, propertyName, mode: 'virtual-property', options };
  const column = new ColumnMetadata({ connection, entityMetadata, embeddedMetadata, args }).build(connection);
  if (!column.isVirtualProperty || column.query !== query || column.isSelect)
    throw ormErrors.unsupportedVersion('TypeORM', 'virtual columns');
  return Object.assign(column, { setEntityValue: hydrate });
}

export function registerColumn(metadata: EntityMetadata, column: Column): void {
  metadata.columns = [...metadata.columns, column];
}

/** Steps in where `save` reads a relation. */
export function interceptReads(relation: Relation, read: (entity: object, value: unknown) => unknown): void {
  const get = relation.getEntityValue.bind(relation);
  relation.getEntityValue = (entity, ...rest): unknown => read(entity, get(entity, ...rest));
}

/** Steps in where a join fills a relation. `takes` tells whether it has dealt with the value. */
export function interceptJoins(relation: Relation, takes: (entity: object, value: unknown) => boolean): void {
  const set = relation.setEntityValue.bind(relation);
  relation.setEntityValue = (entity, value) => void (takes(entity, value) || set(entity, value));
}

/** Tells listeners and subscribers of some events as `save` does, and tells whether there were any. */
export async function broadcast(
  { broadcaster }: QueryRunner,
  tell: (broadcaster: Broadcaster, heard: Heard) => void,
): Promise<boolean> {
  const heard = { count: 0, promises: [] } as unknown as Heard;
  tell(broadcaster, heard);
  await Promise.all(heard.promises);
  return heard.count > 0;
}
