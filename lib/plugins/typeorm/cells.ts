import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { Cells, Join } from '../../orm/tables/tables.js';
import { getOrCreate } from '../../reflection/caches.js';
import { nestedRecord } from '../../reflection/values.js';
import { holderOf } from './describe-entity.js';
import { type Column, dataSourceOf, entityOf, isOwn, type Relation } from './metadata.js';

// A cell has the name of its column's property path, which for a foreign key without a property is `customer.id`.

const columns = new WeakMap<EntityMetadata, Map<string, Column>>();
const relations = new WeakMap<RelationModel, Relation>();
const joins = new WeakMap<RelationModel, Join>();

export function metadataFor(model: EntityModel): EntityMetadata {
  return entityOf(holderOf(model));
}

/** Each data source has metadata of its own for a class, and may have its table in another schema. */
export function metadataIn(source: EntityManager | EntityMetadata, model: EntityModel): EntityMetadata {
  return dataSourceOf(source).getMetadata(metadataFor(model).target);
}

export function columnAt(metadata: EntityMetadata, cell: string): Column | undefined {
  return getOrCreate(
    columns,
    metadata,
    () => new Map(metadata.columns.map((it) => [it.propertyPath, it])),
  ).get(cell);
}

export function cellNames(of: readonly (Column | undefined)[]): string[] {
  return of.map((column) => (column as Column).propertyPath);
}

export function relationFor(model: RelationModel): Relation {
  return getOrCreate(relations, model, () => {
    const holder = holderOf(model.holder);
    return holder.relations.find((it) => it.propertyName === model.name && isOwn(holder, it)) as Relation;
  });
}

/** The columns of a join table that point at a relation's own side, and at the other. */
export function joinTableOf(relation: Relation): { table: EntityMetadata; own: Column[]; other: Column[] } {
  const { joinColumns, inverseJoinColumns, junctionEntityMetadata } = relation.isOwning
    ? relation
    : (relation.inverseRelation as Relation);
  const [own, other] = relation.isOwning
    ? [joinColumns, inverseJoinColumns]
    : [inverseJoinColumns, joinColumns];
  return { table: junctionEntityMetadata as EntityMetadata, own, other };
}

/** The same, as one data source has it. */
export function joinTableIn(manager: EntityManager, relation: RelationModel): ReturnType<typeof joinTableOf> {
  const { propertyPath } = relationFor(relation);
  return joinTableOf(
    metadataIn(manager, relation.holder).findRelationWithPropertyPath(propertyPath) as Relation,
  );
}

export function joinOf(relation: RelationModel): Join {
  return getOrCreate(joins, relation, () => describeJoin(relationFor(relation)));
}

function describeJoin(relation: Relation): Join {
  const referenced = (of: readonly Column[]): string[] => cellNames(of.map((it) => it.referencedColumn));
  if (relation.isManyToMany) {
    const { own, other } = joinTableOf(relation);
    return { own: referenced(own), other: referenced(other) };
  }
  const { joinColumns } = relation.isWithJoinColumn ? relation : (relation.inverseRelation as Relation);
  const [keys, targets] = [cellNames(joinColumns), referenced(joinColumns)];
  return relation.isWithJoinColumn ? { own: keys, other: targets } : { own: targets, other: keys };
}

/** A foreign key without a property of its own has the type and the transformer of what it points at. */
export function typeColumnOf(column: Column): Column {
  return column.isVirtual && column.referencedColumn ? typeColumnOf(column.referencedColumn) : column;
}

/** Cells as TypeORM's query builders take them. */
export function valueSetOf(metadata: EntityMetadata, cells: Cells): ObjectLiteral {
  const { driver } = dataSourceOf(metadata);
  const values = Object.entries(cells).map(([cell, value]): unknown => {
    const column = columnAt(metadata, cell) as Column;
    const typed = typeColumnOf(column);
    const needsTransformer = typed.transformer && !column.transformer && value !== null;
    return needsTransformer ? driver.preparePersistentValue(value, typed) : value;
  });
  const paths = Object.keys(cells);
  // Where a relation has an object, TypeORM looks there for each of its columns, also for one with a property.
  paths.slice().forEach((cell, at) => {
    const { isVirtual, relationMetadata: relation, referencedColumn } = columnAt(metadata, cell) as Column;
    if (isVirtual || !relation?.joinColumns.some((it) => it.isVirtual && it.propertyPath in cells)) return;
    paths.push(`${relation.propertyPath}.${referencedColumn?.propertyPath}`);
    values.push(values[at]);
  });
  return nestedRecord(paths, values);
}
