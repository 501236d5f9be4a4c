import { type EntityModel, propertyAt, type RelationModel } from '../../entity-model/entity-model.js';
import { writersOf } from '../../entity-model/foreign-keys.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import type { RowWrite } from './row-changes.js';

/** Whether the database or the ORM makes up a part of the primary key, so that no client can name a new row by it. */
export function isGeneratedKey(model: EntityModel, path: string): boolean {
  const column = propertyAt(model, path);
  if (!model.primaryKey.includes(path) || column?.kind !== 'column') return false;
  return column.generated || (column.hasDefault && column.constantDefault === undefined);
}

/** Not every ORM can tell the key of a new row that leaves a part of it to the column's default. */
export function completeKey({ model, entity, columns }: RowWrite): void {
  for (const column of rowPropertiesOf(model).columns) {
    const value = column.property.kind === 'column' ? column.property.constantDefault : undefined;
    if (value === undefined || !model.primaryKey.includes(column.path) || columns.get(column) != null)
      continue;
    if (writersOf(model, column).length > 1) continue;
    column.put(entity, value);
    columns.set(column, value);
  }
}

/** Whether a parent's list can have only one row, soft-deleted or not, with the values that a client gives at some paths. */
export function identifiesChild(list: RelationModel, paths: readonly string[]): boolean {
  const model = list.related();
  const { byPath } = rowPropertiesOf(model);
  const given = [...paths, list.inverse];
  const isGiven = (part: string, member = byPath.get(part)): boolean =>
    member !== undefined &&
    !isGeneratedKey(model, part) &&
    writersOf(model, member).some((writer) => given.includes(writer.member.path));
  return list.exclusive && model.uniqueKeys.some((key) => key.every((part) => isGiven(part)));
}
