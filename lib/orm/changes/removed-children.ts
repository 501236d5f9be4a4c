import type { RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn, primaryKeyIn } from '../../entity-model/keys.js';
import { isSameRelation } from '../../entity-model/relation-set.js';
import { inChunks } from '../../reflection/lists.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import { pointingAt } from '../query/row-query.js';
import type { ColumnSelection } from '../select/column-selection.js';
import { mayWriteThrough } from './compare-graph.js';
import type { PendingWrite } from './pending-write.js';
import { linkBackOf } from './row-changes.js';
import type { StoredRow } from './stored-graph.js';

/** Loads the soft-deleted rows of a stored parent's list, with all that the write loads of the others. */
export async function loadRemovedChildren(
  list: RelationModel,
  parent: StoredRow,
  selection: ColumnSelection,
  {
    session,
    select,
    visible,
    graph,
    writes,
  }: Pick<PendingWrite, 'session' | 'select' | 'visible' | 'graph' | 'writes'>,
): Promise<object[]> {
  const model = list.related();
  const back = linkBackOf(list, model);
  const [below, filter] = [
    selection.flatten().find(({ property }) => isSameRelation(property, list)),
    visible ? visible.matches(model) : [],
  ];
  if (below === undefined || filter === undefined) return [];

  const marks = select(model, false);
  for (const path of [...model.primaryKey, model.softDelete as string]) marks.includePath(path);
  const ofParent = pointingAt(back, [parent.entity]);
  const all = await session.read(marks, { matches: [ofParent, ...filter], withHidden: 'deleted' });
  const removed = all.filter((it) => keyPartIn(it, model, model.softDelete as string) != null);

  const children: object[] = [];
  for (const some of inChunks(removed, COMPOSITE_CHUNK)) {
    const matches = [{ paths: model.primaryKey, keys: some.map((it) => primaryKeyIn(it, model)) }];
    const query = { matches, withHidden: 'deleted', visible } as const;
    children.push(...(await graph.takingInLoads(() => session.load(below, query, writes.edited))));
  }
  for (const child of children) graph.remember(child, model, (relation) => mayWriteThrough(writes, relation));
  return children;
}
