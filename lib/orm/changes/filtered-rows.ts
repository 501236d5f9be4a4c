import type { Transfer } from '../../adapters/adapter.interfaces.js';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { distinctKeys } from '../../entity-model/keys.js';
import { rowFailures } from '../../errors/row-messages.js';
import { groupBy, inChunks } from '../../reflection/lists.js';
import { demandedValues, isOnLinkedRow, matchesFor } from '../fetch/row-filter.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import { type RowChanges, RowWrite } from './row-changes.js';
import type { RowInquiry } from './row-inquiry.js';
import type { Origin, WriteRecord } from './write-record.js';

// Only the queries for the rows at the top, and for references, have `rowFilter` in them. So the database is asked
// about the other rows that a write would change, and about where the changed links lead.

/** What the checks need of one write. */
export interface FilteredWrite {
  readonly session: RowInquiry;
  readonly transfer: Transfer;
  readonly record: WriteRecord;
}

type Row = Pick<RowWrite, 'entity' | 'model'>;

/** Before a save: a row that a relation has led to may be another tenant's. */
export async function refuseOthersRows(
  { rows, removals, joins }: RowChanges,
  write: FilteredWrite,
): Promise<void> {
  const [root, ...below] = rows.values();
  const changed = below.filter(({ stored, isChanged }) => stored && isChanged);
  const unlinked = joins.flatMap(({ relation, removed }) =>
    removed === 'all' ? [] : removed.map((entity) => ({ entity, model: relation.related() })),
  );
  const outside = await someOutside(
    [...changed, ...removals.map(({ row }) => row), ...unlinked],
    write,
    () => true,
  );
  if (outside !== undefined)
    throw write.record.refusal(rowFailures.filteredRow(outside.model.name), placeOf(outside, root, write));
}

/** After it: where a row belongs to a tenant through a link, the write may have given it away, or to nobody. */
export async function refuseStrayedRows({ rows }: RowChanges, write: FilteredWrite): Promise<void> {
  const [root, ...below] = rows.values();
  const changed = [root, ...below.filter(({ isChanged }) => isChanged)];
  const outside = await someOutside(changed, write, (model, path) => isOnLinkedRow(model, { paths: [path] }));
  if (outside !== undefined)
    throw write.record.refusal(rowFailures.strayedRow(outside.model.name), placeOf(outside, root, write));
}

/** Gives the first row of a table in which some fail the demands that count. */
async function someOutside(
  all: readonly Row[],
  { session, transfer }: FilteredWrite,
  counts: (model: EntityModel, path: string) => boolean,
): Promise<Row | undefined> {
  for (const [model, rows] of groupBy(all, (row) => row.model)) {
    const demands = [...demandedValues(model, transfer)].filter(([path]) => counts(model, path));
    if (demands.length === 0) continue;
    const filter = matchesFor(model, demands);
    const keys = distinctKeys(rows.map(({ entity }) => session.keyOf(entity, model)));
    for (const some of inChunks(keys, COMPOSITE_CHUNK)) {
      const matches = filter && [{ paths: model.primaryKey, keys: some }, ...filter];
      if (!matches || (await session.count(model, { matches, withHidden: true })) < some.length)
        return rows[0];
    }
  }
  return undefined;
}

/** The field of the DTO at the top that leads to a row. */
function placeOf(row: Row, root: RowWrite, { record }: FilteredWrite): Partial<Origin> {
  let via = row instanceof RowWrite ? row.via : undefined;
  while (via !== undefined && via.row !== root) via = via.row.via;
  return via?.path ? record.originOf(root, via.path) : {};
}
