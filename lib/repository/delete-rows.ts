import type { Transfer } from '../adapters/adapter.interfaces.js';
import type { Change } from '../engine/runtime/changes.js';
import { type KeyValues, primaryKeyIn, tokenOfKey } from '../entity-model/keys.js';
import { indexText, toGedaError } from '../errors/transfer-failure.js';
import { failures } from '../errors/transfer-messages.js';
import type { TopRow } from '../orm/changes/compare-graph.js';
import { including } from '../orm/changes/rows-by-key.js';
import type { RunningCall } from '../orm/connection/running-call.js';
import { COMPOSITE_CHUNK } from '../orm/query/query-limits.js';
import type { ColumnSelection } from '../orm/select/column-selection.js';
import { inChunks } from '../reflection/lists.js';
import { requireCondition } from './deletion-guard.js';
import { rowsWanted } from './list-options.js';
import type { Operation } from './operation.js';
import type { DeleteManyOptions, DeleteOptions, WriteOptions } from './repository.options.js';
import { type Edited, type Hook, WriteSteps } from './write-steps.js';

type Options = DeleteOptions<never>;

export async function deleteRow(key: unknown, operation: Operation, options: Options): Promise<void> {
  const { resource } = operation;
  const matches = operation.parseKey(key)?.matches;
  await resource.transactions.write(options.transaction, async (call) => {
    const steps = new WriteSteps(operation, call, withHook(options));
    const tops = await steps.load(selectionFor(steps), matches);
    if (tops.length === 0) throw operation.noRow(key);
    await steps.store(async () => {
      await operation.checkVersion(tops[0].entity, options.version);
      return removalOf(tops, steps, 'singly');
    });
  });
}

export async function deleteRows(
  operation: Operation,
  options: DeleteManyOptions<never, unknown>,
): Promise<number> {
  const { model, transactions, emptySelection, cache } = operation.resource;
  const wanted = rowsWanted(operation, options);
  requireCondition(options, wanted);
  if (wanted === undefined) return 0;
  const onlyKeys = including(emptySelection(model, false), model.primaryKey);
  const order = model.primaryKey.map((path) => ({ path, descending: false }));
  const { maxItems } = cache.limits;

  const remove = async (call: RunningCall): Promise<number> => {
    const steps = new WriteSteps(operation, call, withHook(options));
    const keysOfAll = async (): Promise<KeyValues[]> =>
      (
        await call.session.read(onlyKeys, {
          ...wanted,
          needsWhere: options.where != null,
          order,
          take: maxItems + 1,
        })
      ).map((it) => primaryKeyIn(it, model));
    const [keys, selection] = [await keysOfAll(), selectionFor(steps)];
    if (keys.length > maxItems) throw toGedaError(failures.tooManyItems(maxItems), true);
    let locked: TopRow[] = [];
    for (const some of inChunks(keys, COMPOSITE_CHUNK))
      locked = locked.concat(await steps.load(selection, [{ paths: model.primaryKey, keys: some }]));
    // A condition may join tables, and so cannot lock. A row may have ceased to meet it while the lock was awaited.
    const still = new Set(locked.length > 0 ? (await keysOfAll()).map(tokenOfKey) : []);
    const tops = locked.filter(({ entity }) => still.has(tokenOfKey(primaryKeyIn(entity, model))));
    await steps.store(() => removalOf(tops, steps, 'inBatches'));
    return tops.length;
  };
  return transactions.write(options.transaction, (call) =>
    call.session.sharingWhere ? call.session.sharingWhere(() => remove(call)) : remove(call),
  );
}

function selectionFor({ operation, needs }: WriteSteps): ColumnSelection {
  return operation.resource.selectionToDelete(needs ?? []);
}

function removalOf(tops: readonly TopRow[], steps: WriteSteps, deletes: 'singly' | 'inBatches'): Edited {
  const record = steps.recordOf(deletes === 'singly' ? {} : []);
  record.changes = tops.map(({ entity }, at) => ({
    path: deletes === 'singly' ? '' : indexText(at),
    kind: 'remove',
    from: entity,
    to: undefined,
  }));
  return { tops, record, deletes };
}

/** `beforeDelete` runs where any other write's hook does, and before that. */
function withHook({ beforeDelete, ...options }: Omit<Options, 'version'>): WriteOptions<never> {
  if (!beforeDelete) return options;
  const beforeSave = async (entity: object, changes: Change[], transfer: Transfer): Promise<void> => {
    await (beforeDelete as (entity: object, transfer: Transfer) => unknown)(entity, transfer);
    await (options.beforeSave as Hook | undefined)?.(entity, changes, transfer);
  };
  return { ...options, beforeSave };
}
