import type { DataSource, EntityManager, EntityMetadata } from 'typeorm';
import { type Class, type Fields, isClass, lineage } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';

// TypeORM exports none of these by name.
export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];
export type Embedded = EntityMetadata['embeddeds'][number];

/** An entity, or an object embedded in one. */
export type Holder = EntityMetadata | Embedded;

export function isEmbedded(holder: Holder): holder is Embedded {
  return 'entityMetadata' in holder;
}

/** An entity's metadata also lists the members of the objects embedded in it. */
export function isOwn(holder: Holder, { embeddedMetadata }: Column | Relation): boolean {
  return isEmbedded(holder) || embeddedMetadata === undefined;
}

export function entityOf(holder: Holder): EntityMetadata {
  return isEmbedded(holder) ? holder.entityMetadata : holder;
}

/** The holder and, under table inheritance, its subclasses. */
export function familyOf(holder: Holder): Holder[] {
  return isEmbedded(holder) ? [holder] : [holder, ...holder.childEntityMetadatas];
}

/** Version 0.3 calls it `connection`. */
export function dataSourceOf(source: EntityMetadata | EntityManager): DataSource {
  return source.dataSource ?? (source as unknown as { connection: DataSource }).connection;
}

export function isBeforeVersion1(metadata: EntityMetadata): boolean {
  return metadata.dataSource === undefined;
}

/** Undefined for an `EntitySchema` that names no class. */
export function classOfHolder(holder: Holder): Class | undefined {
  const type = isEmbedded(holder) ? holder.type : holder.target;
  return isClass(type) && type !== Object ? type : undefined;
}

/** Goes by identity, where `getMetadata` would settle for a class of the same name. */
export function findEntity(dataSource: DataSource, type: Class): EntityMetadata | undefined {
  return dataSource.entityMetadatasMap.get(type);
}

/** The entity or embedded object that a class, or its nearest ancestor, is stored as. */
export function findHolder(dataSource: DataSource, type: Class): Holder | undefined {
  const embeddeds = (): Embedded[] => dataSource.entityMetadatas.flatMap(({ allEmbeddeds }) => allEmbeddeds);
  for (const owner of lineage(type)) {
    const holder = findEntity(dataSource, owner) ?? embeddeds().find((embedded) => embedded.type === owner);
    if (holder !== undefined) return holder;
  }
  return undefined;
}

/** The object that has a relation: the entity, or an object embedded in it. */
export function ownerIn(entity: object, { embeddedMetadata }: Relation): Fields | undefined {
  const owner = (embeddedMetadata?.parentPropertyNames ?? []).reduce<unknown>(
    (outer, name) => (isObject(outer) ? outer[name] : undefined),
    entity,
  );
  return isObject(owner) ? owner : undefined;
}

/** The property in which TypeORM keeps a relation's value. A lazy relation's own name is a getter that queries. */
export function slotOf({ isLazy, propertyName }: Relation): string {
  return isLazy ? `__${propertyName}__` : propertyName;
}

/** The columns of this table that point at the related row. */
export function foreignKeyOf(relation: Relation): readonly Column[] {
  return relation.isWithJoinColumn ? relation.joinColumns : [];
}

/** The related entity's path that a foreign-key column points at. */
export function referencedPath({ referencedColumn }: Column): string {
  return (referencedColumn as Column).propertyPath;
}
