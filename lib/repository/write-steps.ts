import type { Transfer } from '../adapters/adapter.interfaces.js';
import type { Change } from '../engine/runtime/changes.js';
import { modelOf } from '../entity-model/entity-model.js';
import { primaryKeyIn, tokenOfKey } from '../entity-model/keys.js';
import { rowFailures } from '../errors/row-messages.js';
import { usageErrors } from '../errors/usage-messages.js';
import { mayWriteThrough, type TopRow } from '../orm/changes/compare-graph.js';
import { refuseOthersRows, refuseStrayedRows } from '../orm/changes/filtered-rows.js';
import type { PendingWrite } from '../orm/changes/pending-write.js';
import { hasChanges } from '../orm/changes/row-changes.js';
import { StoredGraph } from '../orm/changes/stored-graph.js';
import { workOutChanges } from '../orm/changes/work-out-changes.js';
import { type RecordedCall, WriteRecord } from '../orm/changes/write-record.js';
import type { RunningCall } from '../orm/connection/running-call.js';
import { changesAfterHook } from '../orm/hooks/changes-after-hook.js';
import { leewayFor } from '../orm/ordering/set-aside.js';
import { COMPOSITE_CHUNK } from '../orm/query/query-limits.js';
import type { Match } from '../orm/query/row-query.js';
import type { ColumnSelection } from '../orm/select/column-selection.js';
import { classOf } from '../reflection/classes.js';
import { inChunks } from '../reflection/lists.js';
import { describe, toArray } from '../reflection/values.js';
import { MissingRows } from './missing-rows.js';
import type { Operation } from './operation.js';
import type { WriteOptions } from './repository.options.js';

export type Hook = (entity: object, changes: Change[], transfer: Transfer) => unknown;

/** What a call has done to the entities, ahead of its hook. */
export type Edited = Pick<PendingWrite, 'tops' | 'record' | 'deletes'> & {
  readonly further?: readonly Match[] | undefined;
};

/** The steps that every write takes in its transaction: lock and load, run the hook, store, and read again. */
export class WriteSteps {
  readonly graph: StoredGraph;
  /** Undefined for a write that has no hook. */
  readonly needs: readonly string[] | undefined;
  /** What the parts of a write ask the database with. */
  readonly inquiry: Pick<PendingWrite, 'graph' | 'writes' | 'session' | 'visible' | 'select'>;

  constructor(
    readonly operation: Operation,
    readonly call: RunningCall,
    private readonly options: WriteOptions<never>,
    writes = operation.resource.writes,
  ) {
    const { resource, visible } = operation;
    operation.enterTransaction(call.handle as object);
    this.needs = needsIn(options);
    this.graph = new StoredGraph((entity, declared) => {
      const own = declared.classes.length > 1 ? modelOf(resource.orm, classOf(entity)) : undefined;
      return own?.table === declared.table ? own : declared;
    });
    this.inquiry = {
      graph: this.graph,
      writes,
      session: call.session,
      visible,
      select: resource.emptySelection,
    };
  }

  /** Locks and loads the rows that meet some conditions, and `rowFilter`. */
  async load(selection: ColumnSelection, wanted: readonly Match[] | undefined): Promise<TopRow[]> {
    const { graph, writes, session, visible } = this.inquiry;
    const matches = this.operation.filtered(wanted);
    const entities = matches ? await session.load(selection, { matches, visible }, writes.edited) : [];
    for (const entity of entities)
      graph.remember(entity, selection.model, (relation) => mayWriteThrough(writes, relation));
    return entities.map((entity) => ({ entity, stored: graph.get(entity) }));
  }

  recordOf(body: object, more?: Partial<RecordedCall>): WriteRecord {
    const { operation, call } = this;
    const { create: createMissing } = new MissingRows(operation, call);
    return new WriteRecord(this.graph, body, {
      groups: operation.groups,
      visible: operation.visible,
      createMissing,
      ...more,
    });
  }

  /** Stores what `edit` does to the entities, and then the hook. */
  async store(edit: () => Edited | Promise<Edited>): Promise<PendingWrite> {
    const { operation, call, options } = this;
    const { resource, visible, transfer } = operation;
    const { write, changes, again } = await call.pauseFor(async () => {
      const { further = [], ...edited } = await edit();
      const write = {
        ...this.inquiry,
        ...edited,
        model: resource.model,
        furtherMatches: further,
        checkedKeys: new Set<string>(),
      };
      return { write, ...(await this.changesOf(write)) };
    });
    if (hasChanges(changes)) {
      if (visible) await refuseOthersRows(changes, write);
      operation.saving = { changes, record: write.record };
      call.hasSaved = true;
      const savepoint = resource.transactions.connection.savepointIn(call.handle);
      await call.session.save(changes, again, leewayFor(write, savepoint));
      if (visible) await refuseStrayedRows(changes, write);
    }
    const { onChanges } = options;
    if (onChanges)
      await call.pauseFor(() => operation.runHook(() => onChanges(write.record.changes, transfer)));
    return write;
  }

  /** The DTOs of the rows at the top, as they are stored. */
  async answer<Dto>({ tops, model, session, record }: PendingWrite): Promise<Dto[]> {
    const { operation, call } = this;
    const keys = tops.map(({ entity, stored }) => session.keyOf(stored?.entity ?? entity, model));
    const found = new Map<string | undefined, object>();
    for (const some of keys.length > 1 ? inChunks(keys, COMPOSITE_CHUNK) : [])
      for (const entity of await operation.load(call, { matches: [{ paths: model.primaryKey, keys: some }] }))
        found.set(tokenOfKey(primaryKeyIn(entity, model)), entity);
    const entities: object[] = [];
    for (const key of keys) {
      const matches = model.primaryKey.map((path, at) => ({ paths: [path], keys: [[key[at]]] }));
      // The body may have set the very column by which queries hide a row.
      const entity =
        found.get(tokenOfKey(key)) ??
        (await operation.load(call, { matches })).at(0) ??
        (await operation.load(call, { matches, withHidden: true })).at(0);
      if (entity === undefined) throw record.refusal(rowFailures.strayedRow(model.name), {});
      entities.push(entity);
    }
    return operation.assemble(call, entities);
  }

  private changesOf(write: PendingWrite): ReturnType<typeof workOutChanges> {
    const { operation, needs } = this;
    const beforeSave = this.options.beforeSave as Hook | undefined;
    if (!beforeSave) return workOutChanges(write);
    const { tops, record } = write;
    const runHooks = async (): Promise<void> => {
      const changes = record.isBatch ? changesOfEach(record.changes) : [record.changes];
      for (const [at, { entity }] of tops.entries())
        await beforeSave(entity, changes[at] ?? [], operation.transfer);
    };
    const selection = needs?.length ? operation.resource.selectionOfNeeds(needs) : undefined;
    return changesAfterHook(write, selection, () => operation.runHook(runHooks));
  }
}

function needsIn({ needs, beforeSave }: WriteOptions<never>): readonly string[] | undefined {
  const paths = toArray<unknown>(needs ?? undefined);
  if (paths.some((path) => typeof path !== 'string'))
    throw usageErrors.badOption('needs', "the entity's paths, such as ['lines.price']", describe(needs));
  return beforeSave ? (paths as string[]) : undefined;
}

/** The changes of a batch by the index of their row, with paths that start there. */
function changesOfEach(all: readonly Change[]): (Change[] | undefined)[] {
  const changes: Change[][] = [];
  for (const change of all) {
    const [start, index] = /^\[(\d+)\]\.?/.exec(change.path) ?? ['', 0];
    (changes[Number(index)] ??= []).push({ ...change, path: change.path.slice(start.length) });
  }
  return changes;
}
