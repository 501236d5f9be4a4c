import {
  type ColumnModel,
  type EntityModel,
  propertiesAlong,
  type PropertyModel,
  type RelationModel,
} from '../../entity-model/entity-model.js';
import type { Cells } from '../../orm/tables/tables.js';
import { joinOf } from './plain-schema.js';

/** The to-one relations that a sort term leads through, and the cell at their end. */
export function sortSteps(model: EntityModel, path: string): { relations: RelationModel[]; cell: string } {
  const properties = propertiesAlong(model, path.split('.'));
  const last = properties.pop() as PropertyModel;
  return {
    relations: properties as RelationModel[],
    cell: last.kind === 'relation' ? joinOf(last).own[0] : last.name,
  };
}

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
