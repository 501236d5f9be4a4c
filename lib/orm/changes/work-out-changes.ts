import type { FieldPlan } from '../../plan/plan.js';
import { belowRemoved } from './below-removed.js';
import { checkLinks } from './check-links.js';
import { compareGraph, type Differences } from './compare-graph.js';
import { takeFromFormerParents } from './former-parents.js';
import { checkNewObjects } from './new-objects.js';
import { setPartialLinks } from './partial-links.js';
import type { PendingWrite } from './pending-write.js';
import type { Removal, RowChanges, RowWrite } from './row-changes.js';
import { applyRowFilter, checkRow } from './row-rules.js';
import { settleLists, unlink, writeOf } from './settle-lists.js';
import type { StoredRow } from './stored-graph.js';
import { raiseFormerParents, raiseVersions } from './versions.js';
import type { WriteRecord } from './write-record.js';

/** The changes as the entities have them so far. A hook may yet complete them, so no row has been checked. */
export type Draft = Differences & RowChanges;

/** What the database has to do so that its rows are as the entities are now. It throws if that cannot be. */
export async function workOutChanges(
  write: PendingWrite,
): Promise<{ changes: Draft; again: () => Promise<RowChanges> }> {
  if (write.record.partialLinks.length > 0) await setPartialLinks(draftOf(write).rows, write, true);
  const first = await checked(write);
  const parents = await takeFromFormerParents(first, write);
  const below = await belowRemoved(first, write);
  const complete = ({ rows, lists, removals: own, joins }: Draft): Draft => {
    const removals = [...below.removals.toReversed(), ...own];
    for (const { row, relation } of below.unlinked) unlink(writeOf(row, undefined, '', rows), relation);
    raiseFormerParents(parents, rows, removals);
    return { rows, lists, removals, joins: [...joins, ...below.joins] };
  };
  return { changes: complete(first), again: () => checked(write).then(complete) };
}

export function draftOf(write: PendingWrite): Draft {
  const { tops, model, record, visible } = write;
  const differences = compareGraph(tops, model, write);
  const settled = settleLists(differences, write);
  if (write.deletes) settled.removals = settled.removals.concat(removeTops(differences.rows, write));
  for (const row of differences.rows.values()) {
    row.touched = isListenedToFor(row, record);
    if (row.isChanged && visible) applyRowFilter(row, visible.demanded(row.model), record);
  }
  return { ...differences, ...settled };
}

async function checked(write: PendingWrite): Promise<Draft> {
  const draft = draftOf(write);
  for (const row of draft.rows.values()) if (row.isChanged) checkRow(row, write.record);
  checkNewObjects(draft.rows, write.record);
  raiseVersions(draft, write.record);
  await checkLinks(draft, write);
  return draft;
}

/** A soft deletion stores what a hook has set, such as who has deleted the row. Later rows tend to point at earlier ones. */
function removeTops(rows: Map<object, RowWrite>, { tops, deletes }: PendingWrite): Removal[] {
  return tops.toReversed().flatMap(({ entity }) => {
    const row = rows.get(entity) as RowWrite;
    const softly = row.model.softDelete !== undefined;
    if (softly && row.isChanged) return (row.setDeletion(new Date()), []);
    rows.delete(entity);
    return { row: row.stored as StoredRow, softly, isTop: deletes === 'singly' };
  });
}

/** A field that is no column, such as a new password, is there for a listener, which runs only on an update. */
function isListenedToFor(row: RowWrite, record: WriteRecord): boolean {
  const plan = row.stored && !row.isChanged ? record.planOf(row.entity) : undefined;
  const isForListener = ({ writes, reads, kind, path }: FieldPlan): boolean =>
    writes &&
    !reads &&
    kind === 'value' &&
    !row.model.properties.has(path.steps[0].name) &&
    record.originOf(row, path.text).isSent;
  return plan !== undefined && plan.fields.some(isForListener) && row.model.listeners().onSave;
}
