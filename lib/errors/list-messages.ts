import { describe } from '../reflection/values.js';
import { suggest } from './suggest.js';
import { formatKey, invalid, TransferFailure } from './transfer-failure.js';

/** The wording of what a list refuses. It quotes names, and never a value. */
export const listFailures = {
  unknownName: (name: string, known: readonly string[]): TransferFailure =>
    invalid(`There is no "${formatKey(name)}" to go by here.${suggest(formatKey(name), known)}`),
  notStored: (): TransferFailure =>
    invalid(
      'This does not end on a field that shows one column as it is stored, so rows cannot be found by it.',
    ),
  unfitEnding: (ending: string, type: string): TransferFailure =>
    invalid(`A field of the type ${type} takes no ".${ending}".`),
  unfitValue: (what: string, value: unknown): TransferFailure =>
    invalid(`Expected ${what}, but got ${describe(value)}.`),
  notAMember: (members: readonly unknown[]): TransferFailure =>
    invalid(`Expected one of: ${members.join(', ')}.`),
  tooMany: (what: string, limit: number): TransferFailure =>
    new TransferFailure('LIMIT_EXCEEDED', `There are more ${what} than the ${limit} that a query takes.`),
  wildcard: (): TransferFailure =>
    invalid('This database cannot look for a text that has "%", "_" or "\\" in it.'),
  unplacedNulls: (): TransferFailure =>
    invalid(
      'Cannot put the rows that lack this related row at that end. Ask for the other with "nulls", or filter them out.',
    ),
  badCursor: (): TransferFailure => invalid('Expected the "next" of a page that had the same order.'),
  orderOfBytes: (): TransferFailure =>
    invalid('This ORM cannot scroll by bytes, in the order or in the key.'),
  maskedOrder: (name: string): TransferFailure =>
    invalid(
      `Cannot scroll by "${name}", since the cursor would show the stored value that its converter hides.`,
    ),
};
