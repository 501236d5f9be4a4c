import type { ColumnModel, EntityModel } from '../../entity-model/entity-model.js';
import type { Cells } from '../../orm/tables/tables.js';

export function columnOf({ properties }: EntityModel, cell: string): ColumnModel {
  return properties.get(cell) as ColumnModel;
}

/** The cells of a new row that only an insert can tell. */
export function madeCellsOf({ properties, primaryKey }: EntityModel): string[] {
  return [...properties.values()]
    .filter((it) => it.kind === 'column' && (it.generated || it.hasDefault || primaryKey.includes(it.name)))
    .map(({ name }) => name);
}

/** Whether a new row has all the cells by which other rows may point at it. */
export function hasAllKeys(model: EntityModel, row: Cells): boolean {
  return model.uniqueKeys
    .flat()
    .every((cell) => row[cell] !== undefined || !madeCellsOf(model).includes(cell));
}
