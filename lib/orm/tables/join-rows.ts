import type { EntityModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import { inChunks } from '../../reflection/lists.js';
import type { JoinChange } from '../changes/row-changes.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import type { JoinRow, Tables } from './tables.js';

// The rows of the join tables that an ORM hides behind its many-to-many relations.

export type KeyReader = (entity: object, model: EntityModel, cells: readonly string[]) => KeyValues;

export async function removeJoinRows(tables: Tables, change: JoinChange, keyOf: KeyReader): Promise<void> {
  const { relation, owner, removed } = change;
  const { own, other } = tables.join(relation);
  for (const some of removed === 'all' ? [undefined] : inChunks(removed, COMPOSITE_CHUNK)) {
    const others = some?.map((it) => keyOf(it, relation.related(), other));
    await tables.joinTables?.delete(relation, keyOf(owner, relation.holder, own), others);
  }
}

export async function addJoinRows(tables: Tables, change: JoinChange, keyOf: KeyReader): Promise<void> {
  const { relation, owner, added } = change;
  const { own, other } = tables.join(relation);
  const rowFor = (it: object): JoinRow => [
    keyOf(owner, relation.holder, own),
    keyOf(it, relation.related(), other),
  ];
  for (const some of inChunks(added, COMPOSITE_CHUNK))
    await tables.joinTables?.insert(relation, some.map(rowFor));
}
