import { type EntityModel, propertyAt, type RelationModel } from '../../entity-model/entity-model.js';
import { writersOf } from '../../entity-model/foreign-keys.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';

/** Whether the database or the ORM makes up a part of the primary key, so that no client can name a new row by it. */
export function isGeneratedKey(model: EntityModel, path: string): boolean {
  const column = propertyAt(model, path);
  if (!model.primaryKey.includes(path) || column?.kind !== 'column') return false;
  const isMadeUp = model.primaryKey.length === 1 || column.type === 'uuid' || column.type === 'timestamp';
  return column.generated || (column.hasDefault && isMadeUp);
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
