import type { DataSource, EntityMetadata } from 'typeorm';
import { type Class, isClass, lineage } from '../reflection/classes.js';

// TypeORM exports none of these by name.
export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];
export type Embedded = EntityMetadata['embeddeds'][number];

/** An entity, or an object embedded in one. */
export type Holder = EntityMetadata | Embedded;

/** What a holder keeps under its own property names. */
export interface Parts {
  readonly columns: readonly Column[];
  readonly relations: readonly Relation[];
  readonly embeddeds: readonly Embedded[];
  /** The properties that `@RelationId` fills. */
  readonly relationIds: EntityMetadata['relationIds'];
}

export function isEmbedded(holder: Holder): holder is Embedded {
  return 'entityMetadata' in holder;
}

export function partsOf(holder: Holder): Parts {
  const own = ({ embeddedMetadata }: Column | Relation): boolean =>
    isEmbedded(holder) || embeddedMetadata === undefined;
  return {
    columns: holder.columns.filter((column) => own(column) && !column.isVirtual),
    relations: holder.relations.filter(own),
    embeddeds: holder.embeddeds,
    relationIds: isEmbedded(holder) ? [] : holder.relationIds,
  };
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
