import type { RelationModel } from '../../entity-model/entity-model.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { addNew, groupBy } from '../../reflection/lists.js';
import type { PendingWrite } from './pending-write.js';
import { type JoinChange, linkBackOf, type Removal, type RowChanges } from './row-changes.js';
import type { StoredRow } from './stored-graph.js';

/** What the mapping holds under a deleted row goes as if it had been removed from it, whether it was loaded or not. */
export async function belowRemoved(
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
