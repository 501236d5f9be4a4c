import type { EntityManager } from 'typeorm';
import type { RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { ItemCounts } from '../../orm/fetch/count-items.js';
import type { TableQuery } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { columnAt, joinOf, joinTableOf, metadataIn, relationFor, typeColumnOf } from './cells.js';
import { Conditions, queryFor } from './conditions.js';
import { type Column, dataSourceOf, type Relation } from './metadata.js';

type Builder = ReturnType<typeof queryFor>;

/** One grouped query, which starts at the items. */
export async function countItems(
  manager: EntityManager,
  relation: RelationModel,
  owners: readonly KeyValues[],
  query: TableQuery,
): Promise<ItemCounts> {
  const builder = queryFor(manager, relation.related(), query).select('COUNT(*)', 'total').orderBy();
  const { columns, conditions } = ownerColumns(manager, builder, relation);
  columns.forEach((column, at) =>
    builder.addSelect(conditions.nameOf(column), `key${at}`).addGroupBy(conditions.nameOf(column)),
  );
  const rows = await builder
    .andWhere(conditions.anyOf(columns, owners), conditions.parameters)
    .getRawMany<Fields>();
  const { driver } = dataSourceOf(manager);
  const types = columns.map((column) => typeColumnOf(column.referencedColumn ?? column));
  return rows.map((row) => [
    types.map((type, at): unknown => driver.prepareHydratedValue(row[`key${at}`], type)),
    Number(row.total),
  ]);
}

/** The columns that point at an owner: the item's own, or those of a join table, which this joins. */
function ownerColumns(
  manager: EntityManager,
  builder: Builder,
  relation: RelationModel,
): { columns: Column[]; conditions: Conditions } {
  const items = metadataIn(manager, relation.related());
  const counter = { next: Object.keys(builder.getParameters()).length };
  if (relation.exclusive) {
    const columns = joinOf(relation).other.map((cell) => columnAt(items, cell) as Column);
    return { columns, conditions: new Conditions(items, 'row', {}, counter) };
  }
  const declared = metadataIn(manager, relation.holder).findRelationWithPropertyPath(
    relationFor(relation).propertyPath,
  );
  const { table, own, other } = joinTableOf(declared as Relation);
  const conditions = new Conditions(table, 'link', {}, counter);
  const joins = other.map(
    (it) => `${conditions.nameOf(it)} = ${conditions.nameOf(it.referencedColumn as Column, 'row')}`,
  );
  builder.innerJoin(table.target, 'link', joins.join(' AND '));
  return { columns: own, conditions };
}
