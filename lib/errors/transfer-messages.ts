import { describe } from '../reflection/values.js';
import { conflict, formatKey, invalid, TransferFailure } from './transfer-failure.js';

const expected = (what: string, value: unknown): TransferFailure =>
  invalid(`Expected ${what}, but got ${describe(value)}.`);

const exceeded = (what: string, limit: string, value: number): TransferFailure =>
  new TransferFailure('LIMIT_EXCEEDED', `${what} than limits.${limit} allows (${value}).`);

/** The wording of failed transfers. Keys are the only data that it quotes. */
export const failures = {
  notAnObject: (value: unknown): TransferFailure => expected('an object', value),
  notACollection: (value: unknown): TransferFailure => expected('an array', value),
  notAMap: (value: unknown): TransferFailure => expected('an object of keys and values', value),
  notAKey: (value: unknown): TransferFailure => expected('a key such as a number or a text', value),
  notACompositeKey: (parts: readonly string[]): TransferFailure =>
    invalid(`Expected a key of the form { ${parts.join(', ')} }, with a value for each.`),
  editsNewLink: (): TransferFailure =>
    invalid('Another field links a different row here. Change the link and that row in two requests.'),
  editedTwice: (): TransferFailure =>
    invalid(
      'Another field of the body changes this in a different way. Change it in one place, or alike in both.',
    ),
  keyChanged: (): TransferFailure => invalid('The key of a stored row cannot be changed.'),
  namesAnotherRow: (entity: string): TransferFailure =>
    invalid(
      `This key is not that of the linked ${entity}. A nested object changes the row that is linked; ` +
        'to link another, the field needs @DtoParent.',
    ),
  movesRow: (entity: string, key: unknown): TransferFailure =>
    invalid(
      `The ${entity} with the key ${formatKey(key)} cannot be moved from one list to another, since it would be ` +
        'made anew and lose its other columns. Change its parent instead.',
    ),
  cannotUnlink: (entity: string): TransferFailure =>
    invalid(`A stored ${entity} would be unlinked, but it cannot exist without this link.`),
  embeddedCannotBeNull: (column: string): TransferFailure =>
    invalid(`This cannot be null, since its column ${column} cannot.`),
  parentWithoutKey: (key: string): TransferFailure => invalid(`Expected an object with the key "${key}".`),
  unknownSubtype: (discriminator: string, names: readonly string[]): TransferFailure =>
    invalid(`Expected "${discriminator}" to be one of: ${names.join(', ')}.`),
  ofAnotherSubtype: (subtype: string | undefined): TransferFailure =>
    invalid(
      `There is no such property${subtype === undefined ? '' : ` in the subtype "${subtype}"`}. It belongs to another.`,
    ),
  subtypeChanged: (discriminator: string): TransferFailure =>
    invalid(`"${discriminator}" of the object being updated cannot change.`),
  constructorCycle: (): TransferFailure =>
    invalid('This cycle passes through a constructor (construct or constructEntity), so it cannot be built.'),
  notFound: (entity: string, key: unknown): TransferFailure =>
    new TransferFailure('NOT_FOUND', `No ${entity} has the key ${formatKey(key)}.`),
  duplicateKey: (key: unknown): TransferFailure =>
    new TransferFailure('DUPLICATE_KEY', `The key ${formatKey(key)} appears twice.`),
  duplicateMatch: (): TransferFailure =>
    new TransferFailure('DUPLICATE_KEY', 'An earlier item matches the same stored item.'),
  unknownKey: (key: unknown): TransferFailure =>
    new TransferFailure('UNKNOWN_KEY', `No item of this collection has the key ${formatKey(key)}.`),
  unknownMatch: (): TransferFailure =>
    new TransferFailure('UNKNOWN_KEY', 'No item of this collection matches.'),
  tooDeep: (limit: number): TransferFailure => exceeded('The data is nested more deeply', 'maxDepth', limit),
  tooManyItems: (limit: number): TransferFailure => exceeded('There are more items', 'maxItems', limit),
  moreThanMaxItems: (limit: number): TransferFailure =>
    new TransferFailure('LIMIT_EXCEEDED', `There are more items than the ${limit} that this field takes.`),
  staleVersion: (): TransferFailure =>
    conflict('This is not the stored version. Read the object again, and repeat the change.'),
  noVersion: (): TransferFailure => invalid('Expected the version that was read.'),
  constructorNeedsArguments: (type: string, cause: unknown): TransferFailure =>
    new TransferFailure(
      'ADAPTER_FAILED',
      `The constructor of ${type} takes arguments, and threw without them. Give the mapping construct for a DTO, or constructEntity for an entity.`,
      { cause },
    ),
  tooManyComparisons: (limit: number): TransferFailure =>
    exceeded('Matching takes more comparisons', 'maxComparisons', limit),
  asyncRequired: (): TransferFailure =>
    new TransferFailure(
      'ASYNC_REQUIRED',
      'The entity, a lazy relation or what an adapter gave is a promise. Await the async twin of this call (assembleEntityAsync, ' +
        'assembleDtoAsync), or declare the @Transferable method async.',
    ),
  notLoaded: (entity: string, property: string): TransferFailure =>
    new TransferFailure(
      'NOT_LOADED',
      `${entity}.${property} was not loaded, so saving a write into it would lose stored data. ` +
        'Load it first, for example with findOptionsFor().',
    ),
  badBatchResult: (value: unknown): TransferFailure =>
    new TransferFailure(
      'ADAPTER_FAILED',
      `retrieveByPrimaryKeys must give a Map of key to entity, not ${describe(value)}.`,
    ),
};
