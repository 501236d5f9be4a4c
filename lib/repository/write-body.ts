import type { Transfer } from '../adapters/adapter.interfaces.js';
import type { Change } from '../engine/runtime/changes.js';
import { modelOf } from '../entity-model/entity-model.js';
import { rowFailures } from '../errors/row-messages.js';
import { mayWriteThrough } from '../orm/changes/compare-graph.js';
import { refuseOthersRows, refuseStrayedRows } from '../orm/changes/filtered-rows.js';
import { hasChanges } from '../orm/changes/row-changes.js';
import { StoredGraph } from '../orm/changes/stored-graph.js';
import { workOutChanges } from '../orm/changes/work-out-changes.js';
import { WriteRecord } from '../orm/changes/write-record.js';
import type { RunningCall } from '../orm/connection/running-call.js';
import type { Match } from '../orm/query/row-query.js';
import { fieldsBeyondDepth } from '../orm/select/fields-beyond-depth.js';
import { classOf } from '../reflection/classes.js';
import type { Operation } from './operation.js';
import type { WriteOptions } from './repository.options.js';

/** A checked body, and the row that it is for. Without `key`, it makes a new one. */
export interface BodyWrite {
  readonly body: object;
  readonly replaces: boolean;
  readonly row: { readonly key: unknown; readonly matches: readonly Match[] } | undefined;
}

type Hook = (entity: object, changes: Change[], transfer: Transfer) => unknown;

/** Loads, maps, stores and reads again, all in the session's transaction. */
export async function writeBody<Dto>(
  { body, replaces, row }: BodyWrite,
  operation: Operation,
  call: RunningCall,
  { beforeSave, onChanges }: WriteOptions<never>,
): Promise<Dto> {
  operation.enterTransaction(call.handle as object);
  const { resource, transfer, recursion } = operation;
  const { session } = call;
  const { model, orm, writes } = resource;
  const graph = new StoredGraph((entity, declared) => {
    const own = declared.classes.length > 1 ? modelOf(orm, classOf(entity)) : undefined;
    return own?.table === declared.table ? own : declared;
  });

  let loaded: object | undefined;
  if (row !== undefined) {
    const selection = resource.selectionToWrite(body, replaces, beforeSave !== undefined);
    [loaded] = await session.load(
      selection,
      { matches: row.matches, visible: operation.visible },
      writes.edited,
    );
    if (loaded === undefined) throw operation.noRow(row.key);
    graph.remember(loaded, model, (relation) => mayWriteThrough(writes, relation));
  }

  let log: Change[] = [];
  const beyondDepth = replaces && recursion ? fieldsBeyondDepth(body, resource.ref, recursion) : undefined;
  const record = new WriteRecord(graph, body, operation.groups, beyondDepth);
  const { root, changes, again } = await call.pauseFor(async () => {
    const keepLog = (beforeSave ?? onChanges) && ((all: Change[]) => void (log = all));
    const root = await operation.map(body, loaded, replaces, record, keepLog);
    if (beforeSave) await operation.runHook(() => (beforeSave as Hook)(root, log, transfer));
    const top = { root, model, stored: loaded && graph.get(loaded) };
    const pending = { ...top, graph, record, writes, session, transfer, retriever: orm.retriever };
    return { root, ...(await workOutChanges(pending)) };
  });
  if (hasChanges(changes)) {
    const isFiltered = resource.cache.rowFilter !== undefined;
    if (isFiltered) await refuseOthersRows(changes, { session, transfer, record });
    operation.saving = { changes, record };
    call.hasSaved = true;
    await session.save(changes, again);
    if (isFiltered) await refuseStrayedRows(changes, { session, transfer, record });
  }
  if (onChanges) await call.pauseFor(() => operation.runHook(() => onChanges(log, transfer)));

  const key = session.keyOf(loaded ?? root, model);
  const matches = model.primaryKey.map((path, at) => ({ paths: [path], keys: [[key[at]]] }));
  for (const withHidden of [false, true]) {
    // The body may have set the very column by which queries hide a row.
    const [dto] = await operation.read<Dto>(call, { matches, withHidden });
    if (dto !== undefined) return dto;
  }
  throw record.refusal(rowFailures.strayedRow(model.name), {});
}
