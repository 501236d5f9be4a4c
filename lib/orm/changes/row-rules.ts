import {
  type ColumnModel,
  keyColumnAt,
  needsValue,
  propertyAt,
  type PropertyModel,
  type RelationModel,
} from '../../entity-model/entity-model.js';
import { writersOf } from '../../entity-model/foreign-keys.js';
import { keyPartIn } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty, setInStep } from '../../entity-model/row-properties.js';
import { rowFailures } from '../../errors/row-messages.js';
import type { TransferFailure } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { isInGroups } from '../../mapping/mapping.js';
import { isObject, nestedRecord, toArray } from '../../reflection/values.js';
import { isSameIn } from '../fetch/row-filter.js';
import { completeKey } from './item-keys.js';
import type { RowWrite } from './row-changes.js';
import type { WriteRecord } from './write-record.js';

// What has to hold of each row that is written, whichever field or code has changed it.

/** Gives a row the values that `rowFilter` demands. A body that sends another is refused. */
export function applyRowFilter(
  row: RowWrite,
  demanded: ReadonlyMap<string, unknown>,
  record: WriteRecord,
): void {
  const { byPath } = rowPropertiesOf(row.model);
  for (const [path, value] of demanded) {
    // A value of a linked row is checked once the rows are stored.
    const member = byPath.get(path);
    if (member === undefined) continue;
    const column = keyColumnAt(row.model, path);
    let isOverruled = row.stored === undefined;
    for (const writer of writersOf(row.model, member)) {
      const written = row.writtenBy(writer);
      if (written === undefined || isSameIn(column, written, value)) continue;
      const origin = record.originOf(row, writer.member.path);
      const isComposite = writer.part !== undefined && writer.member.property.foreignKey?.length !== 1;
      if (isComposite || (origin.isSent && (written !== null || row.stored)))
        throw record.refusal(rowFailures.filteredValue(), origin);
      row.columns.delete(writer.member as RowProperty<ColumnModel>);
      row.links.delete(writer.member as RowProperty<RelationModel>);
      isOverruled = true;
    }
    if (isOverruled) giveValue(row, member, value);
  }
}

function giveValue(row: RowWrite, member: RowProperty, value: unknown): void {
  const { property } = member;
  if (property.kind === 'relation') {
    const target =
      value === null
        ? null
        : (row.links.get(member as RowProperty<RelationModel>) ?? standInFor(property, value));
    if (row.stored === undefined) row.links.set(member as RowProperty<RelationModel>, target);
    else if (target) row.keptLinks.set(member as RowProperty<RelationModel>, target);
    return;
  }
  setInStep(member, row.entity, value);
  if (row.stored === undefined) row.columns.set(member as RowProperty<ColumnModel>, value);
}

function standInFor(relation: RelationModel, key: unknown): object {
  return relation.referenceTo?.(key) ?? nestedRecord(relation.foreignKey ?? [], [key]);
}

/** Refuses what the database could not store as it was sent. */
export function checkRow(row: RowWrite, record: WriteRecord): void {
  const { stored } = row;
  if (stored === undefined) completeKey(row);
  const refuse = (failure: TransferFailure, path: string): never => {
    throw record.refusal(failure, record.originOf(row, path));
  };
  for (const [member, value] of [...row.columns, ...row.links] as [RowProperty, unknown][]) {
    const { property, path } = member;
    const isTransient = property.kind === 'column' && property.transient === true;
    if (stored && changesKey(row, member, value)) refuse(failures.keyChanged(), path);
    if (isTransient || !(stored ? property.updates : property.inserts)) {
      if (!isTransient && !isForeignKey(property) && record.originOf(row, path).isSent)
        refuse(rowFailures.notStored(stored !== undefined), path);
      if (!isForeignKey(property)) row.columns.delete(member as RowProperty<ColumnModel>);
    } else if (value === null && !property.nullable && member.ownerIn(row.entity) !== null) {
      const origin = record.originOf(row, path);
      if (origin.isSent || (stored && origin.field)) refuse(rowFailures.cannotBeNull(), path);
      // A new row leaves the column to its default, or to a listener.
      if (stored) continue;
      row.columns.delete(member as RowProperty<ColumnModel>);
      row.links.delete(member as RowProperty<RelationModel>);
    }
  }
  for (const { property, path, enclosing } of stored ? [] : unfilledMembers(row)) {
    const { field } = record.originOf(row, path);
    // What no field can write is the application's to fill.
    if (field === undefined || !(field.path.text.endsWith(property.name) || enclosing.length > 0)) continue;
    refuse(
      isInGroups(field.writeGroups, record.groups) ? rowFailures.missingValue() : rowFailures.guardedValue(),
      path,
    );
  }
}

/** What a new row needs, as far as the ORM knows, and has no value for. */
export function unfilledMembers({ model, entity, columns, links }: RowWrite): RowProperty[] {
  const given = [...columns.keys(), ...links.keys()].flatMap(({ path, property }) => [
    path,
    ...toArray(isForeignKey(property) ? property.foreignKeyOf : undefined),
  ]);
  return [...rowPropertiesOf(model).byPath.values()].filter((member) => {
    const { property, path, enclosing } = member;
    if (property.kind === 'embedded' || given.includes(path) || !needsValue(property, given)) return false;
    return !enclosing.some(({ nullable }) => nullable) || member.ownerIn(entity) != null;
  });
}

function isForeignKey(property: PropertyModel): property is ColumnModel {
  return property.kind === 'column' && property.foreignKeyOf !== undefined;
}

function changesKey({ model, stored }: RowWrite, { property, path }: RowProperty, value: unknown): boolean {
  const isPart = (part: string): boolean => {
    const column = propertyAt(model, part);
    return (
      part === path ||
      (column?.kind === 'column' &&
        column.foreignKeyOf === path &&
        (property as RelationModel).foreignKey?.length === 1)
    );
  };
  const index = model.primaryKey.findIndex(isPart);
  if (index < 0) return false;
  const next =
    property.kind === 'relation' && isObject(value)
      ? keyPartIn(value, property.related(), property.foreignKey?.[0] as string)
      : value;
  return !isSameIn(keyColumnAt(model, model.primaryKey[index]), stored?.key[index], next);
}
