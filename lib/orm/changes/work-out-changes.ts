import type { EntityRetriever, Transfer } from '../../adapters/adapter.interfaces.js';
import type { ColumnModel, EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn } from '../../entity-model/keys.js';
import { BY_PROPERTY, type PropertyRetriever } from '../../entity-model/orm-plugin.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { failures } from '../../errors/transfer-messages.js';
import type { FieldPlan } from '../../plan/plan.js';
import { getOrCreate } from '../../reflection/caches.js';
import { addNew, groupBy } from '../../reflection/lists.js';
import { demandedValues } from '../fetch/row-filter.js';
import { compareGraph, type Comparison } from './compare-graph.js';
import { type JoinChange, linkBackOf, type Removal, type RowChanges, type RowWrite } from './row-changes.js';
import type { RowInquiry } from './row-inquiry.js';
import { applyRowFilter, checkRow } from './row-rules.js';
import { settleLists, unlink, writeOf } from './settle-lists.js';
import type { StoredRow } from './stored-graph.js';
import { raiseVersions } from './versions.js';
import type { Origin, WriteRecord } from './write-record.js';

/** One write, between its mapping and its statements. */
export interface PendingWrite extends Comparison {
  readonly root: object;
  readonly model: EntityModel;
  readonly stored: StoredRow | undefined;
  readonly session: RowInquiry;
  readonly transfer: Transfer;
  /** The plug-in's retriever. */
  readonly retriever: EntityRetriever & PropertyRetriever;
}

/** What the database has to do so that its rows are as the entities are now. It throws if that cannot be. */
export async function workOutChanges(
  write: PendingWrite,
): Promise<{ changes: RowChanges; again: () => RowChanges }> {
  const first = fromEntities(write);
  await checkForeignKeys(first, write);
  const below = await belowRemoved(first, write);
  const complete = ({ rows, removals, joins }: ReturnType<typeof fromEntities>): RowChanges => {
    for (const { row, relation } of below.unlinked) unlink(writeOf(row, undefined, '', rows), relation);
    return {
      rows,
      removals: [...below.removals.toReversed(), ...removals],
      joins: [...joins, ...below.joins],
    };
  };
  return { changes: complete(first), again: () => complete(fromEntities(write)) };
}

function fromEntities(write: PendingWrite): RowChanges & { readonly rows: Map<object, RowWrite> } {
  const { root, model, stored, record, transfer } = write;
  const differences = compareGraph(root, model, stored, write);
  const { removals, joins } = settleLists(differences, write);
  const filters = new Map<EntityModel, ReadonlyMap<string, unknown>>();
  for (const row of differences.rows.values()) {
    row.touched = isListenedToFor(row, record);
    if (!row.isChanged) continue;
    const demanded = getOrCreate(filters, row.model, () => demandedValues(row.model, transfer));
    applyRowFilter(row, demanded, record);
    checkRow(row, record);
  }
  raiseVersions(differences, record);
  return { rows: differences.rows, removals, joins };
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

/** A field that writes a foreign-key column names a row just as a reference does. */
async function checkForeignKeys(
  { rows }: RowChanges,
  { record, retriever, transfer }: PendingWrite,
): Promise<void> {
  const wanted = new Map<RelationModel | ColumnModel, { readonly origin: Origin; readonly key: unknown }[]>();
  for (const row of rows.values()) {
    for (const [{ property, path }, value] of row.columns) {
      if (
        property.kind !== 'column' ||
        value === null ||
        (property.foreignKeyOf ?? property.keyOf) === undefined
      )
        continue;
      const origin = record.originOf(row, path);
      const relation = property.holder.properties.get(
        property.foreignKeyOf ?? property.name,
      ) as RelationModel;
      const key = origin.field?.kind === 'value' && origin.isSent ? foreignKeyIn(row, relation, value) : null;
      if (key !== null) getOrCreate(wanted, relation, () => []).push({ origin, key });
    }
  }
  for (const [relation, uses] of wanted) {
    const model = relation.kind === 'relation' ? relation.related() : (relation.keyOf?.() as EntityModel);
    const [type] = model.classes;
    const paths = (relation.kind === 'relation' && relation.foreignKey) || model.primaryKey;
    const keyed = retriever[BY_PROPERTY]?.(type, paths) ?? retriever;
    const found = await keyed.retrieveByPrimaryKeys?.(
      type,
      type,
      uses.map(({ key }) => key),
      transfer,
    );
    const missing = uses.find(({ key }) => !found?.has(key));
    if (missing) throw record.refusal(failures.notFound(model.name, missing.key), missing.origin);
  }
}

/** A composite key is whole only with the row's other columns, and is none where one of those is null. */
function foreignKeyIn(
  { entity, model }: RowWrite,
  { foreignKey = [], foreignKeyColumns }: RelationModel,
  value: unknown,
): unknown {
  if (foreignKey.length < 2) return value;
  const parts = (foreignKeyColumns ?? []).map((path) => keyPartIn(entity, model, path));
  return parts.length === 0 || parts.some((part) => part == null)
    ? null
    : Object.fromEntries(foreignKey.map((path, at) => [path, parts[at]]));
}

/** What the mapping holds under a deleted row goes as if it had been removed from it, whether it was loaded or not. */
async function belowRemoved(
  { rows, removals: first }: RowChanges,
  { session, graph, writes }: PendingWrite,
): Promise<Descendants> {
  const below: Descendants = { removals: [], unlinked: [], joins: [] };
  const gone = new Set(first.map(({ row }) => row));
  for (let level = first.filter(({ softly }) => !softly).map(({ row }) => row); level.length > 0;) {
    const next: StoredRow[] = [];
    for (const [model, parents] of groupBy(level, (row) => row.model)) {
      const entities = parents.map(({ entity }) => entity);
      for (const { property: relation } of rowPropertiesOf(model).lists) {
        if (!writes.edited.has(relation) && !writes.linked.has(relation)) continue;
        if (!relation.exclusive)
          for (const owner of entities) below.joins.push({ relation, owner, added: [], removed: 'all' });
        const isDeleted =
          writes.edited.has(relation) && (relation.dependent || relation.orphans === 'delete');
        if (!relation.exclusive || (relation.dependent && !isDeleted)) continue;
        for (const child of await session.childrenOf(relation, entities)) {
          const row = graph.rowFor(child, relation.related());
          const hasMoved = rows.get(row.entity)?.links.has(linkBackOf(relation, row.model));
          if (hasMoved || !addNew(gone, row)) continue;
          if (isDeleted) next.push(row);
          else below.unlinked.push({ row, relation });
        }
      }
    }
    for (const row of (level = next)) below.removals.push({ row, softly: false });
  }
  return below;
}

interface Descendants {
  readonly removals: Removal[];
  readonly unlinked: { readonly row: StoredRow; readonly relation: RelationModel }[];
  readonly joins: JoinChange[];
}
