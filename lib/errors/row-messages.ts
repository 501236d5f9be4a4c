import { TransferError } from './geda.error.js';
import { issues } from './issues.js';
import { conflict, formatKey, invalid, TransferFailure } from './transfer-failure.js';

export const NOT_STORED_BY_LINK =
  "A link stores no new row. To make one from its key, give the reference onMissing: 'create'.";

/** Why something that `beforeSave` has set cannot be stored. */
export const hookReasons = {
  onlyLinked: 'The write only links to that row. Change it by a call of its own.',
  notLoaded: 'That list was not loaded. Name it in needs.',
  version: 'The ORM raises the version itself.',
  notAnEntity: 'A relation takes an entity or null.',
  refused: 'Its column does not take the value.',
};

/** The wording of what the repository refuses. It quotes keys, and never SQL. */
export const rowFailures = {
  noRow: (entity: string, key: unknown): TransferFailure =>
    new TransferFailure('NO_ROW', `There is no ${entity} ${formatKey(key)}.`),
  keyTaken: (entity: string, key: unknown): TransferFailure =>
    conflict(`Another ${entity} has the key ${formatKey(key)}.`),
  notUnique: (cause: unknown): TransferFailure =>
    conflict('A key, or another value that has to be unique, is taken.', cause),
  stillReferred: (cause: unknown): TransferFailure =>
    conflict('A row that would be deleted is in use, or one that is named no longer exists.', cause),
  collided: (cause: unknown): TransferFailure =>
    conflict('Another write to the same rows got in the way. Repeat the change.', cause),
  refusedValue: (cause: unknown): TransferFailure =>
    invalid('The database does not take one of the values.', cause),
  namesAnotherParent: (): TransferFailure =>
    invalid('This names another parent than the one whose list it is in.'),
  filteredValue: (): TransferFailure => invalid('This value is fixed, and cannot be changed.'),
  filteredRow: (entity: string): TransferFailure =>
    invalid(`This would change, unlink or remove some ${entity} that the caller has no access to.`),
  strayedRow: (entity: string): TransferFailure =>
    invalid(`After this, the caller would have no access to the ${entity}.`),
  notStored: (exists: boolean): TransferFailure =>
    invalid(exists ? 'This cannot be changed once the row exists.' : 'This cannot be set on a new row.'),
  cannotBeNull: (): TransferFailure => invalid(issues.notNull().message),
  missingValue: (): TransferFailure => invalid('This is required, since the row is new.'),
  guardedValue: (): TransferFailure => invalid('A new row needs this, and the caller may not write it.'),
  circle: (): TransferFailure => invalid('New rows require each other, so none of them can be stored first.'),
  unfitKey: (cause: unknown): TransferError =>
    new TransferError('INVALID_VALUE', 'A key does not fit the type of its column.', { cause }),
  notSortable: (name: string, known: readonly string[]): TransferFailure =>
    invalid(
      `Cannot sort by "${formatKey(name)}". Expected one of: ${known.join(', ')}. A "-" before a name descends.`,
    ),
  sortsByHiddenRow: (): TransferFailure =>
    invalid('Cannot sort by a related row that the caller may have no access to.'),
  tooLargeAtDepth: (): TransferFailure =>
    new TransferFailure('LIMIT_EXCEEDED', 'The result would be too large. Ask for fewer levels.'),
  noCondition: (): TransferFailure =>
    invalid('deleteMany needs a condition, with no part of it undefined. It would delete every row.'),
  droppedNull: (): TransferFailure =>
    invalid('deleteMany needs a condition with no null in it, which TypeORM may drop. Use IsNull().'),
  noKeyForNewRow: (): TransferFailure => invalid('No row can have this key.'),
  noOwnerOfList: (path: string): TransferFailure => invalid(`There is no ${path} to link to.`),
  tooManyBodies: (limit: number): TransferFailure =>
    new TransferFailure('LIMIT_EXCEEDED', `One call takes at most ${limit} bodies. Send them in several.`),
  notACount: (): TransferFailure => invalid('Expected a whole number that is not negative.'),
};
