import { type EntityModel, propertyAt, type RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn, primaryKeyIn, sameKey, textOfKey } from '../../entity-model/keys.js';
import { within } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import type { Place } from '../runtime/edit.js';
import { Pending } from '../runtime/pending.js';
import { type NamedKeys, RowMoves } from '../runtime/row-moves.js';
import type { Pipe } from './pipe.js';

// Writes that look right in memory, and that an ORM's save would turn into the loss of a row or of its columns.

/** The key in one field of a DTO, as the entity would hold it. */
export function sentKeyOf(pipe: Pipe, dto: object, call: Call): unknown {
  const value = pipe.field.onDto.read(dto);
  const key = value != null && value !== '' && pipe.storedForm ? pipe.storedForm(value, call) : value;
  return key instanceof Pending ? undefined : key;
}

/** Checks a list of nested objects, given the rows that it drops and the keys that matched nothing, if any did. */
export function guardChildren(
  relation: RelationModel,
  removed: readonly object[],
  added: (() => NamedKeys) | undefined,
  call: Call,
): void {
  if (call.rowTracker !== undefined) return;
  if (removed.length > 0) {
    const model = relation.related();
    if (relation.orphans === 'refuse' && removed.some((row) => hasKey(row, model)))
      throw failures.cannotUnlink(model.name);
    (call.moves ??= new RowMoves()).remove(model, removed);
  }
  if (added !== undefined) (call.moves ??= new RowMoves()).add(relation.related(), added);
}

/** A list of ids deletes no row, unless the application has told the ORM to delete its orphans. */
export function guardLinks(
  relation: RelationModel,
  owner: object,
  removed: object[],
  added: object[],
  call: Call,
): void {
  const model = relation.related();
  if (removed.length > 0 && relation.dependent && !relation.declaresOrphans && !call.rowTracker)
    throw failures.cannotUnlink(model.name);
  if (!relation.exclusive) return;
  const paths = model.primaryKey;
  const keys = added.map((row) => primaryKeyIn(row, model));
  for (const key of keys) (call.moves ??= new RowMoves()).give(relation, key, owner);
  // With two copies of a row, the list that gives it up may be saved last.
  if (!model.orm.hasIdentityMap) guardChildren(relation, removed, () => ({ paths, keys }), call);
}

/** A nested object edits the linked row, so one that names another key would put its values into the wrong row. */
export function guardNestedKey(
  relation: RelationModel,
  pipes: ReadonlyMap<string, Pipe>,
  dto: Fields,
  current: unknown,
  { owner, fresh }: Place,
  call: Call,
): void {
  const model = relation.related();
  for (const pipe of pipes.values()) {
    const { kind, path, name, writes } = pipe.field;
    if ((kind !== 'value' && kind !== 'reference') || !model.primaryKey.includes(path.text)) continue;
    const sent = sentKeyOf(pipe, dto, call);
    if (sent == null) continue;
    const stored = isObject(current) ? keyPartIn(current, model, path.text) : undefined;
    // With no link, a key that is not written would give a copy. That is wanted only of what a new owner holds alone.
    const copies =
      !(writes && call.isIn(pipe.field.writeGroups)) &&
      !(relation.exclusive && (fresh || !hasKey(owner, relation.holder)));
    if (stored != null ? !sameKey(stored, sent) && !isSpelling(stored, sent, model, path.text) : copies)
      throw within(failures.namesAnotherRow(model.name), name);
  }
}

function isSpelling(stored: unknown, sent: unknown, model: EntityModel, path: string): boolean {
  const column = propertyAt(model, path);
  const isUuid = column?.kind === 'column' && column.type === 'uuid';
  return isUuid && textOfKey(stored).toLowerCase() === textOfKey(sent).toLowerCase();
}

function hasKey(entity: object, model: EntityModel): boolean {
  return primaryKeyIn(entity, model).every((part) => part != null);
}
