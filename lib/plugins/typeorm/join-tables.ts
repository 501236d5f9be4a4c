import type { EntityManager } from 'typeorm';
import type { RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import { cellsOf } from '../../orm/tables/cells.js';
import type { Tables } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { cellNames, joinTableIn, typeColumnOf, valueSetOf } from './cells.js';
import { Conditions, locking } from './conditions.js';
import { type Column, dataSourceOf } from './metadata.js';

/** The rows behind many-to-many relations. */
export function joinTablesOf(manager: EntityManager): Tables['joinTables'] {
  const { driver } = dataSourceOf(manager);
  const tableOf = (relation: RelationModel): ReturnType<typeof joinTableIn> => joinTableIn(manager, relation);
  const targetOf = (column: Column): Column => typeColumnOf(column.referencedColumn as Column);
  return {
    async select(relation, owners, locks, others) {
      const { table, own, other } = tableOf(relation);
      const conditions = new Conditions(table, 'link');
      const builder = manager.createQueryBuilder().select([]).from(table.target, 'link').cache(false);
      const selectKey = (columns: readonly Column[], prefix: string): ((row: Fields) => KeyValues) => {
        const [names, types] = [columns.map((_, at) => prefix + at), columns.map(targetOf)];
        columns.forEach((column, at) => builder.addSelect(conditions.nameOf(column), names[at]));
        return (row) => names.map((name, at): unknown => driver.prepareHydratedValue(row[name], types[at]));
      };
      const ownKey = owners.length === 1 ? () => owners[0] : selectKey(own, 'own');
      const otherKey = selectKey(other, 'other');
      for (const column of other) builder.addOrderBy(`link.${column.propertyPath}`);
      const all = [conditions.anyOf(own, owners), ...(others ? [conditions.anyOf(other, others)] : [])];
      const rows = await locking(builder, table, locks)
        .where(all.join(' AND '), conditions.parameters)
        .getRawMany<Fields>();
      return rows.map((row) => [ownKey(row), otherKey(row)]);
    },

    async insert(relation, rows) {
      const { table, own, other } = tableOf(relation);
      const names = cellNames([...own, ...other]);
      const values = rows.map((keys) => valueSetOf(table, cellsOf(names, keys.flat())));
      const insert = manager.createQueryBuilder().insert().into(table.target);
      await insert.values(values).updateEntity(false).callListeners(false).execute();
    },

    async delete(relation, owner, others) {
      const { table, own, other } = tableOf(relation);
      const conditions = new Conditions(table);
      const all = [conditions.anyOf(own, [owner]), ...(others ? [conditions.anyOf(other, others)] : [])];
      const removal = manager.createQueryBuilder().delete().from(table.target);
      await removal.where(all.join(' AND '), conditions.parameters).callListeners(false).execute();
    },
  };
}
