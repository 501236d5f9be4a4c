import type { Limits } from '../engine/runtime/call.js';
import type { Change } from '../engine/runtime/changes.js';
import { incomingItems } from '../engine/runtime/containers.js';
import { inside } from '../engine/runtime/pending.js';
import {
  checkedCompositeKey,
  checkKey,
  type KeyValues,
  primaryKeyIn,
  tokenOfKey,
} from '../entity-model/keys.js';
import { itemsHeldBy } from '../entity-model/row-properties.js';
import { rowFailures } from '../errors/row-messages.js';
import { toGedaError, within } from '../errors/transfer-failure.js';
import { failures } from '../errors/transfer-messages.js';
import { itemsToChange, showInLoadedList } from '../orm/changes/list-items.js';
import { type ListPath, listPathIn, writesThrough } from '../orm/changes/list-path.js';
import { including, visibleByKeys } from '../orm/changes/rows-by-key.js';
import { refusalIn } from '../orm/connection/database-errors.js';
import type { RunningCall } from '../orm/connection/running-call.js';
import { classOf } from '../reflection/classes.js';
import { isObject, toArray } from '../reflection/values.js';
import type { Operation } from './operation.js';
import type { LinkOptions } from './repository.options.js';
import { WriteSteps } from './write-steps.js';

/** The arguments of `link`, and with `adds` off those of `unlink`. */
export interface LinkChange {
  readonly key: unknown;
  readonly path: string;
  readonly keys: unknown;
  readonly adds: boolean;
}

export async function changeLinks<Dto>(
  change: LinkChange,
  operation: Operation,
  options: LinkOptions<never>,
): Promise<Dto> {
  const { resource } = operation;
  const path = listPathIn(resource.model, change.path);
  const by = options.key === undefined ? path.target.primaryKey : toArray(options.key);
  const [key, keys] = [operation.parseKey(change.key), checkedKeys(change.keys, by, resource.cache.limits)];
  const { list, link, toOwner } = path;
  const isWritable = [resource.writes.edited, resource.writes.linked].some((it) => it.has(list.property));
  const ownerKey = (toOwner.at(-1)?.property.related() ?? resource.model).primaryKey;
  const paths = ownerKey.map((part) => [...toOwner.map((it) => it.path), part].join('.'));

  const attempt = async (call: RunningCall): Promise<Dto[]> => {
    const steps = new WriteSteps(operation, call, options, writesThrough(path));
    const tops = await steps.load(resource.selectionToWrite({}, false, steps.needs, paths), key?.matches);
    if (tops.length === 0) throw operation.noRow(change.key);
    const [{ entity }] = tops;
    const owner = toOwner.reduce<unknown>(
      (at, step) => (isObject(at) ? itemsHeldBy(step, at)?.at(0) : at),
      entity,
    );
    if (!isObject(owner) && change.adds)
      throw toGedaError(rowFailures.noOwnerOfList(toOwner.map((it) => it.path).join('.')), true);

    const body = {};
    const record = steps.recordOf(body);
    record.wrote(entity, body, resource.ref.plan(classOf(entity)));
    if (isObject(owner)) {
      const targets = await targetsOf(path, by, keys, change.adds, steps);
      for (const target of targets) record.fetched(target);
      const items = await itemsToChange(path, owner, targets, change.adds, { ...steps.inquiry, record });
      const [added, removed] = change.adds ? [items, []] : [[], items];
      record.linking = { owner, list, added, removed, holdsJoinRows: link !== undefined, isWritable };
      record.changes = items.map((item) => changeOf(item, change));
      showInLoadedList(record.linking, record);
    }
    return steps.answer(await steps.store(() => ({ tops, record, further: key?.further })));
  };
  // The other end of a relation may have been linked at the same moment.
  let losses = 0;
  const hasLost = (error: unknown): boolean => refusalIn(error) === 'notUnique' && losses++ === 0;
  return (await resource.transactions.race(options.transaction, attempt, hasLost))[0];
}

function checkedKeys(keys: unknown, by: readonly string[], limits: Limits): KeyValues[] {
  const checked = (key: unknown): KeyValues =>
    by.length === 1 ? (checkKey(key), [key]) : Object.values(checkedCompositeKey(key, by));
  try {
    return incomingItems(keys, limits).map((key, at) => inside(at, () => checked(key)) as KeyValues);
  } catch (error) {
    throw toGedaError(error, true);
  }
}

/** The rows that some keys name, each once. A join row shows its key even where that row is soft-deleted. */
async function targetsOf(
  { target: model, list, link }: ListPath,
  paths: readonly string[],
  keys: readonly KeyValues[],
  adds: boolean,
  { inquiry }: WriteSteps,
): Promise<object[]> {
  const { session, select, writes } = inquiry;
  const selection = including(select(model, true), [
    ...model.primaryKey,
    ...paths,
    ...(link?.property.foreignKey ?? []),
  ]);
  selection.includeColumns();
  // A child is itself going to change.
  const isChild = link === undefined && list.property.exclusive;
  if (isChild) selection.includePath(list.property.inverse as string);
  const withHidden = !adds && link !== undefined && ('deleted' as const);
  const found = await visibleByKeys(inquiry, { model, paths }, keys, (query) =>
    isChild
      ? session.load(selection, query, writes.edited)
      : session.loadToLink(selection, { ...query, withHidden }),
  );
  const at = adds ? found.indexOf(undefined) : -1;
  if (at >= 0)
    throw toGedaError(
      within(failures.notFound(model.name, paths.length > 1 ? keys[at] : keys[at][0]), at),
      true,
    );
  return [...new Map(found.filter(isObject).map((it) => [tokenOfKey(primaryKeyIn(it, model)), it])).values()];
}

function changeOf(item: object, { path, adds }: LinkChange): Change {
  return adds
    ? { path, kind: 'add', from: undefined, to: item }
    : { path, kind: 'remove', from: item, to: undefined };
}
