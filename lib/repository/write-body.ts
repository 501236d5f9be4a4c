import type { Change } from '../engine/runtime/changes.js';
import { type EntityModel, keyColumnAt, propertyAt } from '../entity-model/entity-model.js';
import { ormErrors } from '../errors/orm-messages.js';
import { rowFailures } from '../errors/row-messages.js';
import { toGedaError } from '../errors/transfer-failure.js';
import { loadRemovedChildren } from '../orm/changes/removed-children.js';
import { refusalIn } from '../orm/connection/database-errors.js';
import type { RunningCall } from '../orm/connection/running-call.js';
import type { ColumnSelection } from '../orm/select/column-selection.js';
import { fieldsBeyondDepth } from '../orm/select/fields-beyond-depth.js';
import { getOrCreate } from '../reflection/caches.js';
import { isArray } from '../reflection/values.js';
import type { Operation } from './operation.js';
import type { BodyOptions } from './repository.options.js';
import type { ParsedKey } from './row-key.js';
import { SetValues, valuesInSet } from './set-values.js';
import { WriteSteps } from './write-steps.js';

/** How many bodies `createMany` takes. */
const MOST_BODIES = 10_000;

const NOT_TEXT = ['integer', 'boolean', 'enum', 'timestamp'];

/** A checked body, or an array of them, and the row that it is for. Without `row`, it makes a new one. */
interface BodyWrite {
  readonly body: object;
  readonly set: SetValues;
  readonly replaces?: boolean;
  readonly row?: { readonly given: unknown; readonly key: ParsedKey } | undefined;
}

type Options = BodyOptions<never>;

export async function createRow<Dto>(sent: unknown, operation: Operation, options: Options): Promise<Dto> {
  const [dto] = await store<Dto>(await creation(sent, valuesInSet(options), operation), operation, options);
  return dto;
}

export async function createRows<Dto>(sent: unknown, operation: Operation, options: Options): Promise<Dto[]> {
  if (isArray(sent) && sent.length > MOST_BODIES)
    throw toGedaError(rowFailures.tooManyBodies(MOST_BODIES), true);
  const write = await creation(sent, valuesInSet(options), operation, true);
  return isArray(sent) && sent.length === 0 ? [] : store(write, operation, options);
}

export async function updateRow<Dto>(
  mode: 'patch' | 'replace',
  key: unknown,
  sent: unknown,
  operation: Operation,
  options: Options,
): Promise<Dto> {
  const [dto] = await store<Dto>(await update(mode, key, sent, operation, options), operation, options);
  return dto;
}

/** Whoever loses the race for the new row starts again, and then finds it. */
export async function upsertRow<Dto>(
  given: unknown,
  sent: unknown,
  operation: Operation,
  options: Options,
): Promise<Dto> {
  const { model, transactions } = operation.resource;
  const key = operation.parseKey(given);
  if (key === undefined) throw toGedaError(rowFailures.noKeyForNewRow(), true);
  const matches = operation.filtered(key.matches);
  let exists = false;
  let taken: { readonly error: unknown } | undefined;
  const attempt = async (call: RunningCall): Promise<Dto[]> => {
    exists = matches !== undefined && (await call.session.count(model, { matches })) > 0;
    // What had the unique value is another row, or one that the caller cannot see.
    if (!exists && taken) throw taken.error;
    taken = undefined;
    const write = exists
      ? await update('patch', given, sent, operation, options)
      : await creation(sent, [...valuesInSet(options), ...storedValuesOf(key, model)], operation);
    return writeBody(write, new WriteSteps(operation, call, options), options);
  };
  const hasLost = (error: unknown): boolean => {
    if (exists) return error === operation.missingRow;
    const isFirst = taken === undefined && refusalIn(error) === 'notUnique';
    taken = { error };
    return isFirst;
  };
  return (await transactions.race(options.transaction, attempt, hasLost))[0];
}

/** Text from a URL will do for a number or a time in a key, but not in a row. */
function storedValuesOf({ values, matches }: ParsedKey, model: EntityModel): ParsedKey['values'] {
  return values.map(([path, value], at) => {
    const isText = !NOT_TEXT.includes(keyColumnAt(model, path)?.type as string);
    const relation = propertyAt(model, path);
    const stored = isText ? value : matches[at].keys[0][0];
    return [
      path,
      relation?.kind === 'relation' && stored !== null
        ? { [relation.foreignKey?.[0] as string]: stored }
        : stored,
    ];
  });
}

async function creation(
  sent: unknown,
  values: ParsedKey['values'],
  operation: Operation,
  isList = false,
): Promise<BodyWrite> {
  const set = new SetValues(operation, values);
  const body = await operation.check(set.takenFrom(sent), 'create', set.paths, isList);
  if (operation.filtered([]) === undefined) throw ormErrors.unfitFilter(operation.resource.model.name);
  return { body, set };
}

async function update(
  mode: 'patch' | 'replace',
  given: unknown,
  sent: unknown,
  operation: Operation,
  options: Options,
): Promise<BodyWrite> {
  const [key, set] = [operation.parseKey(given), new SetValues(operation, valuesInSet(options))];
  const body = await operation.check(set.takenFrom(sent), mode, set.paths);
  if (key === undefined) throw operation.noRow(given);
  return { body, set, replaces: mode === 'replace', row: { given, key } };
}

function store<Dto>(write: BodyWrite, operation: Operation, options: Options): Promise<Dto[]> {
  return operation.resource.transactions.write(options.transaction, (call) =>
    writeBody<Dto>(write, new WriteSteps(operation, call, options), options),
  );
}

/** Loads, maps, stores and reads again, all in one transaction. */
async function writeBody<Dto>(
  { body: sent, set, replaces = false, row }: BodyWrite,
  steps: WriteSteps,
  { beforeSave, onChanges }: Options,
): Promise<Dto[]> {
  const { operation, call, inquiry, needs } = steps;
  const { resource, recursion } = operation;
  // A rule's default may have filled such a field again.
  const body = set.takenFrom(sent) as object;
  const selection = row && resource.selectionToWrite(body, replaces, needs, set.paths);
  const [loaded] = selection ? await steps.load(selection, row.key.matches) : [];
  if (row && loaded === undefined) throw operation.noRow(row.given);

  const leftAlone =
    replaces && recursion ? fieldsBeyondDepth(body, resource.ref, recursion) : new Map<object, string[]>();
  getOrCreate(leftAlone, body, () => []).push(...set.fields);
  const record = steps.recordOf(body, {
    leftAlone,
    setPaths: set.paths,
    loadRemoved: (list, parent) =>
      call.undisturbed(() => loadRemovedChildren(list, parent, selection as ColumnSelection, inquiry)),
  });
  const write = await steps.store(async () => {
    const keepLog = (beforeSave ?? onChanges) && ((all: Change[]) => void (record.changes = all));
    const entities = await operation.map(body, loaded?.entity, replaces, record, keepLog);
    await set.putInto(entities, steps, record);
    return {
      tops: entities.map((entity) => ({ entity, stored: loaded?.stored })),
      record,
      further: row?.key.further,
    };
  });
  return steps.answer(write);
}
