import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { primaryKeyIn, tokenOfKey } from '../../entity-model/keys.js';
import { itemsHeldBy, rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { getOrCreate } from '../../reflection/caches.js';
import { addNew } from '../../reflection/lists.js';
import { isObject } from '../../reflection/values.js';
import { isAsKept } from './kept-value.js';
import type { MappingWrites } from './mapping-writes.js';
import { RowWrite } from './row-changes.js';
import { type StoredGraph, type StoredRow, tokenOfTarget } from './stored-graph.js';
import type { WriteRecord } from './write-record.js';

/** What comparing needs besides the entities. */
export interface Comparison {
  readonly graph: StoredGraph;
  readonly record: WriteRecord;
  readonly writes: MappingWrites;
}

/** A row that a call is about. Without `stored`, it is new. */
export interface TopRow {
  readonly entity: object;
  readonly stored: StoredRow | undefined;
}

/** A list of one row, before and after the write. */
export interface ListChange {
  readonly owner: RowWrite;
  readonly list: RowProperty<RelationModel>;
  readonly kept: readonly object[];
  readonly added: readonly object[];
  readonly removed: readonly object[];
}

export interface Differences {
  readonly rows: Map<object, RowWrite>;
  readonly lists: readonly ListChange[];
}

/**
 * Whether the rows behind a relation may be written. Those that a mapping only refers to never are, and a child's way
 * back to its parent leads to no row that its list does not.
 */
export function mayWriteThrough({ edited, linked }: MappingWrites, relation: RelationModel): boolean {
  if (edited.has(relation) || linked.has(relation)) return edited.has(relation);
  const list = relation.foreignKey && relation.related().properties.get(relation.inverse as string);
  return list?.kind !== 'relation' || !(edited.has(list) || linked.has(list));
}

/** Compares all that can be reached from the written entities with what was loaded. */
export function compareGraph(tops: readonly TopRow[], model: EntityModel, context: Comparison): Differences {
  const { graph, record, writes } = context;
  const rows = new Map<object, RowWrite>();
  for (const { entity, stored } of tops)
    rows.set(
      entity,
      Object.assign(new RowWrite(entity, graph.concrete(entity, model), stored, undefined), { isTop: true }),
    );
  const changedLists: ListChange[] = [];

  /** `former` are the entities that the relation held. An immutable one is replaced by another with its key. */
  function reach(
    entity: object,
    row: RowWrite,
    { property, path }: RowProperty<RelationModel>,
    former: readonly unknown[],
  ): object {
    if (rows.has(entity)) return entity;
    const related = property.related();
    let known = graph.get(entity);
    if (known ? !mayWriteThrough(writes, property) : isStoredElsewhere(entity, property)) return entity;
    const token = known || former.length === 0 ? undefined : tokenOfKey(primaryKeyIn(entity, related));
    if (token !== undefined) known = byKey(former).get(token);
    rows.set(entity, new RowWrite(entity, graph.concrete(entity, related), known, { row, path }));
    return known?.entity ?? entity;
  }

  const indexes = new Map<readonly unknown[], Map<unknown, StoredRow>>();
  function byKey(entities: readonly unknown[]): Map<unknown, StoredRow> {
    return getOrCreate(indexes, entities, () => {
      const known = entities.filter(isObject).flatMap((entity) => graph.get(entity) ?? []);
      return new Map(known.map((it) => [tokenOfKey(it.key), it]));
    });
  }

  /** What the application's own code has linked counts as stored if it has its key. */
  function isStoredElsewhere(entity: object, relation: RelationModel): boolean {
    const { hookEdits } = record;
    if (record.wasFetched(entity) || hookEdits?.linked.has(entity)) return true;
    const hasKey = tokenOfKey(primaryKeyIn(entity, relation.related())) !== undefined;
    if (hookEdits?.hasBrought(entity))
      return hasKey && !writes.edited.has(relation) && !(relation.exclusive && !relation.foreignKey);
    return !mayWriteThrough(writes, relation) || (hasKey && !writes.edited.has(relation));
  }

  function compareLink(row: RowWrite, link: RowProperty<RelationModel>, index: number): void {
    const { entity, stored } = row;
    const held = link.valueIn(entity);
    const before = stored?.links[index];
    if (isObject(held)) {
      reach(held, row, link, stored ? [stored.linked[index]] : []);
      const isNew = rows.has(held) && rows.get(held)?.stored === undefined;
      if (
        isNew ||
        before == null ||
        (held !== stored?.linked[index] && before !== tokenOfTarget(link.property, held))
      )
        row.links.set(link, held);
    } else if (held === null && before !== null) {
      const owner = link.ownerIn(entity);
      if (owner == null || !link.property.hidesLink?.(owner)) row.links.set(link, null);
    }
  }

  function compareList(row: RowWrite, list: RowProperty<RelationModel>, index: number): void {
    const loaded = row.stored ? row.stored.lists[index] : [];
    const blindly = loaded ? undefined : record.changeOfUnloaded(row.entity, list);
    const before = loaded ?? blindly?.removed;
    const items = blindly?.added ?? (before && itemsHeldBy(list, row.entity));
    if (before === undefined || items === undefined) return;
    const left = new Set(before);
    const [kept, added]: object[][] = [[], []];
    for (const item of new Set(items))
      (left.delete(reach(item, row, list, before)) ? kept : added).push(item);
    // An ORM may have taken a child out of the list when the child's own field for its parent was written.
    for (const item of record.listedAmong(left, row, list.path))
      if (left.delete(reach(item, row, list, before))) kept.push(item);
    changedLists.push({ owner: row, list, kept, added, removed: [...left] });
  }

  const compared = new Set<RowWrite>();
  const compareAll = (): void => {
    for (const row of rows.values()) {
      if (!addNew(compared, row)) continue;
      const { links, lists } = rowPropertiesOf(row.model);
      compareColumns(row);
      links.forEach((link, index) => compareLink(row, link, index));
      lists.forEach((list, index) => compareList(row, list, index));
    }
  };
  compareAll();

  // One field may have changed a row from which another has then taken the link.
  const reached = new Set([...rows.values()].map((row) => row.stored));
  for (const left of graph.shared.filter((row) => !reached.has(row))) {
    const row = new RowWrite(left.entity, left.model, left, {
      row: rows.get(tops[0].entity) as RowWrite,
      path: '',
    });
    compareColumns(row);
    if (row.isChanged || record.planOf(left.entity)) rows.set(left.entity, row);
  }
  compareAll();
  return { rows, lists: changedLists };
}

export function compareColumns(row: RowWrite): void {
  const { entity, model, stored } = row;
  const { columns } = rowPropertiesOf(model);
  for (let index = 0; index < columns.length; index++) {
    const column = columns[index];
    const value = column.valueIn(entity);
    if (value !== undefined && !(stored && isAsKept(stored.values[index], value, column.property)))
      row.columns.set(column, value);
  }
}
