import type { EntityRetriever } from '../adapters/adapter.interfaces.js';
import type { RowTracker } from '../engine/runtime/row-tracker.js';
import type { EntityModel } from '../entity-model/entity-model.js';
import { type KeyValues, rowNameOf } from '../entity-model/keys.js';
import { BY_PROPERTY, type PropertyRetriever } from '../entity-model/orm-plugin.js';
import { rowPropertiesOf, type RowProperty, setInStep } from '../entity-model/row-properties.js';
import { rowFailures } from '../errors/row-messages.js';
import { toGedaError } from '../errors/transfer-failure.js';
import { checkCreatable } from '../orm/changes/creatable-rows.js';
import { writesOf } from '../orm/changes/mapping-writes.js';
import type { PendingWrite } from '../orm/changes/pending-write.js';
import { StoredGraph } from '../orm/changes/stored-graph.js';
import { workOutChanges } from '../orm/changes/work-out-changes.js';
import { WriteRecord } from '../orm/changes/write-record.js';
import { refusalIn } from '../orm/connection/database-errors.js';
import type { RunningCall } from '../orm/connection/running-call.js';
import { instantiate } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';
import type { Operation } from './operation.js';

interface MissingRow {
  readonly model: EntityModel;
  readonly paths: readonly string[];
  readonly key: KeyValues;
}

/** Makes the rows that the references of one write name, with `onMissing: 'create'`. */
export class MissingRows {
  private waiting: { readonly rows: Map<string, MissingRow>; readonly stored: Promise<void> } | undefined =
    undefined;

  constructor(
    private readonly operation: Operation,
    private readonly call: RunningCall,
  ) {}

  readonly create: RowTracker['createMissing'] = async (model, paths, key) => {
    const { visible, transfer, resource } = this.operation;
    checkCreatable(model, paths, [...(visible?.demanded(model).keys() ?? [])]);
    // The other keys of the body get to join this one.
    const { rows, stored } = (this.waiting ??= {
      rows: new Map<string, MissingRow>(),
      stored: Promise.resolve().then(() => this.storeWaiting()),
    });
    rows.set(rowNameOf(model, key), { model, paths, key });
    await stored;

    const [type, whole] = [
      model.classes[0],
      paths.length > 1 ? Object.fromEntries(paths.map((path, at) => [path, key[at]])) : key[0],
    ];
    const retriever: EntityRetriever & PropertyRetriever = resource.orm.retriever;
    const entity: unknown = await retriever[BY_PROPERTY]?.(type, paths).retrieveByPrimaryKey(
      type,
      type,
      whole,
      transfer,
    );
    // A row that the caller cannot see has the key.
    if (!isObject(entity)) throw toGedaError(rowFailures.notUnique(undefined), true);
    return entity;
  };

  /** Two writes that insert the same keys in opposite orders would deadlock. */
  private async storeWaiting(): Promise<void> {
    const rows = [...(this.waiting?.rows ?? [])].sort(([one], [other]) => (one < other ? -1 : 1));
    this.waiting = undefined;
    const pieces = rows.map(
      ([, row]) =>
        (own: RunningCall) =>
          this.store(row, own),
    );
    for (const error of await this.operation.resource.transactions.attemptEach(this.call, pieces))
      if (refusalIn(error) !== 'notUnique') throw error;
  }

  /** This runs in a savepoint, so that losing a race leaves the write's transaction usable. */
  private async store({ model, paths, key }: MissingRow, { session }: RunningCall): Promise<void> {
    const { resource, visible, groups } = this.operation;
    const root = instantiate(model.classes[0]);
    paths.forEach((path, at) =>
      setInStep(rowPropertiesOf(model).byPath.get(path) as RowProperty, root, key[at]),
    );
    const graph = new StoredGraph((_entity, declared) => declared);
    const record = new WriteRecord(graph, {}, { groups, visible, createMissing: this.create });
    const write: PendingWrite = {
      tops: [{ entity: root, stored: undefined }],
      model,
      graph,
      record,
      session,
      visible,
      writes: writesOf([]),
      select: resource.emptySelection,
      furtherMatches: [],
      checkedKeys: new Set(),
    };
    const { changes, again } = await workOutChanges(write);
    await session.save(changes, again);
  }
}
