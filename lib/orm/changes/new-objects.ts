import { isModelled, needsValue } from '../../entity-model/entity-model.js';
import { rowFailures } from '../../errors/row-messages.js';
import { isInGroups } from '../../mapping/mapping.js';
import { type FieldPlan, ormAt } from '../../plan/plan.js';
import type { RowWrite } from './row-changes.js';
import type { WriteRecord } from './write-record.js';

/**
 * Refuses a new object that lacks what `create` would have required. The check of a body takes an item with a key, or
 * a nested object in a PATCH, for a stored one. A new row's own columns are left to `checkRow`.
 */
export function checkNewObjects(rows: ReadonlyMap<object, RowWrite>, record: WriteRecord): void {
  for (const { target, dto, plan } of record.newObjects) {
    for (const field of plan.fields) {
      if (!field.writes || !isInGroups(field.writeGroups, record.groups)) continue;
      const isMissing = field.required
        ? field.onDto.read(dto) == null && !isLinkedAnyway(field, rows.get(target))
        : lacksEmbeddedValue(field, target);
      if (isMissing) throw record.refusal(rowFailures.missingValue(), { dto, field });
    }
  }
}

/** A child gets its link to the parent from the list that it is in. */
function isLinkedAnyway({ path }: FieldPlan, row: RowWrite | undefined): boolean {
  const property = row?.model.properties.get(path.text);
  const name = property?.kind === 'column' ? property.foreignKeyOf : property?.name;
  return [...(row?.links ?? [])].some(([link, linked]) => link.path === name && linked !== null);
}

/** The items of an embedded array are stored as one value, so no column guards their properties. */
function lacksEmbeddedValue({ path }: FieldPlan, target: object): boolean {
  const property = ormAt(path, 0);
  if (!isModelled(property) || property.holder.primaryKey.length > 0) return false;
  return needsValue(property, []) && path.steps[0].read(target) == null;
}
