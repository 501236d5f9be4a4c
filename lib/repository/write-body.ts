import type { Transfer } from '../adapters/adapter.interfaces.js';
import type { Change } from '../engine/runtime/changes.js';
import { modelOf } from '../entity-model/entity-model.js';
import { rowFailures } from '../errors/row-messages.js';
import { usageErrors } from '../errors/usage-messages.js';
import { mayWriteThrough } from '../orm/changes/compare-graph.js';
import { refuseOthersRows, refuseStrayedRows } from '../orm/changes/filtered-rows.js';
import type { PendingWrite } from '../orm/changes/pending-write.js';
import { loadRemovedChildren } from '../orm/changes/removed-children.js';
import { hasChanges } from '../orm/changes/row-changes.js';
import { StoredGraph } from '../orm/changes/stored-graph.js';
import { workOutChanges } from '../orm/changes/work-out-changes.js';
import { WriteRecord } from '../orm/changes/write-record.js';
import type { RunningCall } from '../orm/connection/running-call.js';
import { changesAfterHook } from '../orm/hooks/changes-after-hook.js';
import { leewayFor } from '../orm/ordering/set-aside.js';
import type { Match } from '../orm/query/row-query.js';
import type { ColumnSelection } from '../orm/select/column-selection.js';
import { fieldsBeyondDepth } from '../orm/select/fields-beyond-depth.js';
import { classOf } from '../reflection/classes.js';
import { describe, toArray } from '../reflection/values.js';
import { MissingRows } from './missing-rows.js';
import type { Operation } from './operation.js';
import type { WriteOptions } from './repository.options.js';

/** A checked body, and the row that it is for. Without `key`, it makes a new one. */
export interface BodyWrite {
  readonly body: object;
  readonly replaces: boolean;
  readonly row:
    | { readonly key: unknown; readonly matches: readonly Match[]; readonly further: readonly Match[] }
    | undefined;
}

type Hook = (entity: object, changes: Change[], transfer: Transfer) => unknown;

/** Loads, maps, stores and reads again, all in the session's transaction. */
export async function writeBody<Dto>(
  { body, replaces, row }: BodyWrite,
  operation: Operation,
  call: RunningCall,
  options: WriteOptions<never>,
): Promise<Dto> {
  const [{ beforeSave, onChanges }, needs] = [options, needsIn(options)];
  operation.enterTransaction(call.handle as object);
  const { resource, transfer, recursion, visible } = operation;
  const { session } = call;
  const { model, orm, writes } = resource;
  const graph = new StoredGraph((entity, declared) => {
    const own = declared.classes.length > 1 ? modelOf(orm, classOf(entity)) : undefined;
    return own?.table === declared.table ? own : declared;
  });

  let loaded: object | undefined;
  const selection = row && resource.selectionToWrite(body, replaces, needs);
  if (row && selection) {
    [loaded] = await session.load(selection, { matches: row.matches, visible }, writes.edited);
    if (loaded === undefined) throw operation.noRow(row.key);
    graph.remember(loaded, model, (relation) => mayWriteThrough(writes, relation));
  }

  const beyondDepth = replaces && recursion ? fieldsBeyondDepth(body, resource.ref, recursion) : undefined;
  const { create: createMissing } = new MissingRows(operation, call);
  const inquiry = { graph, writes, session, visible, select: resource.emptySelection };
  const record = new WriteRecord(graph, body, {
    groups: operation.groups,
    visible,
    beyondDepth,
    createMissing,
    loadRemoved: (list, parent) =>
      call.undisturbed(() => loadRemovedChildren(list, parent, selection as ColumnSelection, inquiry)),
  });
  const { write, changes, again } = await call.pauseFor(async () => {
    const keepLog = (beforeSave ?? onChanges) && ((all: Change[]) => void (record.changes = all));
    const root = await operation.map(body, loaded, replaces, record, keepLog);
    const write: PendingWrite = {
      ...{ ...inquiry, root, model, stored: loaded && graph.get(loaded), record },
      furtherMatches: row?.further ?? [],
      checkedKeys: new Set(),
    };
    if (!beforeSave) return { write, ...(await workOutChanges(write)) };
    const hook = (): Promise<void> =>
      operation.runHook(() => (beforeSave as Hook)(root, record.changes, transfer));
    return {
      write,
      ...(await changesAfterHook(write, needs?.length ? resource.selectionOfNeeds(needs) : undefined, hook)),
    };
  });
  if (hasChanges(changes)) {
    if (visible) await refuseOthersRows(changes, write);
    operation.saving = { changes, record };
    call.hasSaved = true;
    const savepoint = resource.transactions.connection.savepointIn(call.handle);
    await session.save(changes, again, leewayFor(write, savepoint));
    if (visible) await refuseStrayedRows(changes, write);
  }
  if (onChanges) await call.pauseFor(() => operation.runHook(() => onChanges(record.changes, transfer)));

  const key = session.keyOf(loaded ?? write.root, model);
  const matches = model.primaryKey.map((path, at) => ({ paths: [path], keys: [[key[at]]] }));
  for (const withHidden of [false, true]) {
    // The body may have set the very column by which queries hide a row.
    const [dto] = await operation.read<Dto>(call, { matches, withHidden });
    if (dto !== undefined) return dto;
  }
  throw record.refusal(rowFailures.strayedRow(model.name), {});
}

/** Undefined for a write that has no hook. */
function needsIn({ needs, beforeSave }: WriteOptions<never>): readonly string[] | undefined {
  const paths = toArray<unknown>(needs ?? undefined);
  if (paths.some((path) => typeof path !== 'string'))
    throw usageErrors.badOption('needs', "the entity's paths, such as ['lines.price']", describe(needs));
  return beforeSave ? (paths as string[]) : undefined;
}
