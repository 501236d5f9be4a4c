import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { distinctKeys, rowNameOf } from '../../entity-model/keys.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { rowFailures } from '../../errors/row-messages.js';
import { addNew, groupBy, inChunks } from '../../reflection/lists.js';
import { isOnLinkedRow } from '../fetch/row-filter.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import { matchesFor } from '../query/value-matches.js';
import type { PendingWrite } from './pending-write.js';
import { type RowChanges, RowWrite } from './row-changes.js';
import type { Origin } from './write-record.js';

// Not every row that a write changes was loaded through `rowFilter`: those under a removed one were not. So the
// database is asked about them, and about where the changed links lead.

type Row = Pick<RowWrite, 'entity' | 'model'>;

/** Before a save: a row that a relation has led to may be another tenant's. */
export async function refuseOthersRows({ rows, removals }: RowChanges, write: PendingWrite): Promise<void> {
  const deleted = removals.filter(({ softly }) => !softly).map(({ row }) => row);
  // What a body has written into was loaded through the filter.
  const changed = [...rows.values()].filter(
    ({ stored, isChanged, isTop, entity }) => stored && !isTop && isChanged && !write.record.planOf(entity),
  );
  const outside = await someOutside(
    [...changed, ...removals.map(({ row }) => row), ...(await cascadingFrom(deleted, write))],
    write,
    () => true,
  );
  if (outside !== undefined)
    throw write.record.refusal(rowFailures.filteredRow(outside.model.name), placeOf(outside, write));
}

/** After it: where a row belongs to a tenant through a link, the write may have given it away, or to nobody. */
export async function refuseStrayedRows({ rows }: RowChanges, write: PendingWrite): Promise<void> {
  const changed = [...rows.values()].filter(({ isTop, isChanged }) => isTop || isChanged);
  const outside = await someOutside(changed, write, (model, path) => isOnLinkedRow(model, { paths: [path] }));
  if (outside !== undefined)
    throw write.record.refusal(rowFailures.strayedRow(outside.model.name), placeOf(outside, write));
}

/** The rows that the database's own cascade could reach, through the lists that the mapping leaves to it. */
async function cascadingFrom(
  deleted: readonly Row[],
  { session, visible, writes }: PendingWrite,
): Promise<Row[]> {
  const listsOf = (model: EntityModel): RelationModel[] =>
    rowPropertiesOf(model)
      .lists.map(({ property }) => property)
      .filter(({ exclusive }) => exclusive);
  const leadsToFiltered = (model: EntityModel, seen = new Set<EntityModel>()): boolean =>
    addNew(seen, model) &&
    (visible?.isFiltered(model) === true || listsOf(model).some((it) => leadsToFiltered(it.related(), seen)));
  const reached = new Map<string, Row>();
  for (let level = deleted; level.length > 0;) {
    const known = reached.size;
    for (const [parent, rows] of groupBy(level, (row) => row.model))
      for (const list of listsOf(parent)) {
        const model = list.related();
        if ((level === deleted && writes.edited.has(list)) || !leadsToFiltered(model)) continue;
        for (const entity of await session.childrenOf(
          list,
          rows.map((row) => row.entity),
        ))
          reached.set(rowNameOf(model, session.keyOf(entity, model)), { entity, model });
      }
    level = [...reached.values()].slice(known);
  }
  return [...reached.values()];
}

/** Gives the first row of a table in which some fail the demands that count. */
async function someOutside(
  all: readonly Row[],
  { session, visible }: PendingWrite,
  counts: (model: EntityModel, path: string) => boolean,
): Promise<Row | undefined> {
  for (const [model, rows] of groupBy(all, (row) => row.model)) {
    const demands = [...(visible?.demanded(model) ?? [])].filter(([path]) => counts(model, path));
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
function placeOf(row: Row, { record }: PendingWrite): Partial<Origin> {
  let via = row instanceof RowWrite ? row.via : undefined;
  while (via !== undefined && !via.row.isTop) via = via.row.via;
  return via?.path ? record.originOf(via.row, via.path) : {};
}
