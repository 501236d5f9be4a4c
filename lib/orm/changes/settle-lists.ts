import type { RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn, tokenOfKey } from '../../entity-model/keys.js';
import type { RowProperty } from '../../entity-model/row-properties.js';
import { rowFailures } from '../../errors/row-messages.js';
import { failures } from '../../errors/transfer-messages.js';
import type { FieldPlan } from '../../plan/plan.js';
import { getOrCreate } from '../../reflection/caches.js';
import { compareColumns, type Comparison, type Differences } from './compare-graph.js';
import { isGeneratedKey } from './item-keys.js';
import { diesAsOrphan, type JoinChange, linkBackOf, type Removal, RowWrite } from './row-changes.js';
import { type StoredRow, tokenOfTarget } from './stored-graph.js';
import type { WriteRecord } from './write-record.js';

/** Turns the changes of lists into those of their rows: links to parents, removals, and rows of join tables. */
export function settleLists(
  { rows, lists }: Differences,
  context: Comparison,
): { removals: Removal[]; joins: JoinChange[] } {
  const { graph, record } = context;
  const joins: JoinChange[] = [];
  /** The stored rows that lists gain, each with its links back to their owners. */
  const taken = new Map<StoredRow | undefined, (string | undefined)[]>();
  const isTaken = (row: StoredRow | undefined, { inverse }: RelationModel): boolean =>
    taken.get(row)?.includes(inverse) === true;

  for (const change of lists) {
    const { owner, list, added, removed } = change;
    const relation = list.property;
    if (!relation.exclusive) {
      for (const item of added) refuseGeneratedKey(rows.get(item), record);
      if (added.length + removed.length > 0) joins.push({ relation, owner: owner.entity, added, removed });
      continue;
    }
    for (const item of added) {
      const child = rows.get(item) ?? writeOf(graph.rowFor(item, relation.related()), owner, list.path, rows);
      if (relation.toMany) refuseGeneratedKey(child, record);
      if (child.stored) getOrCreate(taken, child.stored, () => []).push(relation.inverse);
      holdUnder(owner, relation, child, true, record);
      if (record.removedRows.has(item)) child.setDeletion(null);
    }
  }

  const removals: Removal[] = [];
  for (const { owner, list, kept, removed } of lists.filter((it) => it.list.property.exclusive)) {
    const relation = list.property;
    for (const item of kept) {
      const [move, child] = [record.requestedMoves.get(item), rows.get(item)];
      if (move !== undefined) throw record.refusal(move.failure, move);
      // A list of ids takes a row whether or not its parent is heard of.
      if (child !== undefined && !isTaken(child.stored, relation))
        holdUnder(owner, relation, child, false, record);
    }
    for (const row of removed.map((item) => graph.rowFor(item, relation.related()))) {
      if (isTaken(row, relation)) continue;
      const origin = record.originOf(owner, list.path);
      // A row that goes into a list of another relation lives on there.
      const onlyLinks =
        taken.has(row) ||
        (record.linking?.list.path === list.path
          ? !record.linking.holdsJoinRows
          : isListOfLinks(record.originInBody(owner, list.path).field, list));
      if (onlyLinks && relation.dependent)
        throw record.refusal(failures.cannotUnlink(row.model.name), origin);
      if (!onlyLinks && diesAsOrphan(relation))
        removals.push({ row, softly: row.model.softDelete !== undefined });
      else unlink(writeOf(row, owner, list.path, rows), relation);
    }
  }
  for (const { row } of removals) rows.delete(row.entity);
  return { removals, joins };
}

/** The write of a row that only gains or loses its parent. */
export function writeOf(
  stored: StoredRow,
  owner: RowWrite | undefined,
  path: string,
  rows: Map<object, RowWrite>,
): RowWrite {
  return getOrCreate(rows, stored.entity, () => {
    const row = new RowWrite(stored.entity, stored.model, stored, owner && { row: owner, path });
    compareColumns(row);
    return row;
  });
}

export function unlink(child: RowWrite, relation: RelationModel): void {
  child.links.set(linkBackOf(relation, child.model), null);
}

/** The list decides whose child a row is. A body in which the child names another parent says two things. */
function holdUnder(
  parent: RowWrite,
  relation: RelationModel,
  child: RowWrite,
  isAdded: boolean,
  record: WriteRecord,
): void {
  const back = linkBackOf(relation, child.model);
  const parentKey = tokenOfTarget(back.property, parent.entity);
  const columns = [...child.columns].filter(
    ([{ property }]) => property.kind === 'column' && property.foreignKeyOf === back.property.name,
  );
  const linked = child.links.get(back);
  const named = [
    ...(linked && linked !== parent.entity ? [[back.path, tokenOfTarget(back.property, linked)]] : []),
    ...(back.property.foreignKey?.length === 1
      ? columns.map(([{ path }, value]) => [path, tokenOfKey([value])])
      : []),
  ];
  for (const [path, token] of named) {
    const origin = record.originOf(child, path as string);
    if (token !== undefined && token !== parentKey && origin.isSent)
      throw record.refusal(rowFailures.namesAnotherParent(), origin);
  }
  for (const [column] of columns) child.columns.delete(column);
  if (isAdded) child.links.set(back, parent.entity);
  else if (child.links.delete(back) || columns.length > 0) child.keptLinks.set(back, parent.entity);
}

/** Only the database makes such a key, so an item that has one names some row, and that is not among these. */
function refuseGeneratedKey(row: RowWrite | undefined, record: WriteRecord): void {
  if (row === undefined || row.stored !== undefined) return;
  for (const path of row.model.primaryKey.filter((it) => isGeneratedKey(row.model, it))) {
    const key = keyPartIn(row.entity, row.model, path);
    const { dto, isSent } = key == null ? { dto: undefined, isSent: false } : record.originOf(row, path);
    if (isSent) throw record.refusal(failures.unknownKey(key), { dto });
  }
}

/** In a list of ids through join rows, it is the last step that only links. */
function isListOfLinks(field: FieldPlan | undefined, list: RowProperty<RelationModel>): boolean {
  return (
    (field?.kind === 'reference' || field?.kind === 'parent') &&
    field.path.steps.at(-1)?.name === list.property.name
  );
}
