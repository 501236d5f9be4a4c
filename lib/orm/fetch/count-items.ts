import type { Transfer } from '../../adapters/adapter.interfaces.js';
import { noteCount } from '../../entity-model/counted-items.js';
import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { distinctKeys, type KeyValues, tokenOfKey } from '../../entity-model/keys.js';
import { isSameRelation } from '../../entity-model/relation-set.js';
import { isInGroups } from '../../mapping/mapping.js';
import { getOrCreate } from '../../reflection/caches.js';
import { inChunks } from '../../reflection/lists.js';
import { itemMatches } from '../query/item-matches.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import { type Match, notDeleted, type VisibleRows } from '../query/row-query.js';
import type { ColumnSelection, CountedList } from '../select/column-selection.js';
import { objectsFor } from '../select/loaded-entities.js';

/** The number of items for each owner's key that has any. */
export type ItemCounts = readonly (readonly [owner: KeyValues, count: number])[];

/** Counts the items of lists in the database. */
export interface ItemCounter {
  /** The values of an owner that its items point at. */
  keyOf(relation: RelationModel, owner: object): KeyValues;
  /** One query. `matches` are conditions on the items. */
  count(
    relation: RelationModel,
    owners: readonly KeyValues[],
    matches: readonly Match[],
  ): Promise<ItemCounts>;
  chunkSize(model: EntityModel): number;
}

/** Who is asking. */
interface Caller {
  readonly groups: readonly string[];
  readonly transfer: Transfer;
  readonly visible: VisibleRows | undefined;
}

/** Has the database count what a selection left to it, for the entities that were loaded. */
export async function countItems(
  selection: ColumnSelection,
  entities: readonly object[],
  counter: ItemCounter,
  { groups, transfer, visible }: Caller,
): Promise<void> {
  const asked: (CountedList & { readonly owners: Set<object> })[] = [];
  for (const [list, owners] of countedIn(selection, entities)) {
    if (!isInGroups(list.field.readGroups, groups)) continue;
    const same = asked.find(
      (it) => isSameRelation(it.relation, list.relation) && it.field.match === list.field.match,
    );
    if (same === undefined) asked.push({ ...list, owners: new Set(owners) });
    else for (const owner of owners) same.owners.add(owner);
  }
  for (const { field, relation, owners } of asked) {
    const items = relation.related();
    const [own, shown] = [itemMatches(field, items, transfer), visible ? visible.matches(items) : []];
    const keys = [...owners].map((owner) => counter.keyOf(relation, owner));
    const matches = own && shown && [...own, ...shown, ...notDeleted(items)];
    const countFor = await countsOf(relation, matches ? distinctKeys(keys) : [], matches ?? [], counter);
    const counting = { list: relation.name, match: field.match };
    [...owners].forEach((owner, at) => noteCount(owner, counting, countFor(keys[at])));
  }
}

const leadsToCounts = new WeakMap<ColumnSelection, boolean>();

function hasCounts(selection: ColumnSelection): boolean {
  return getOrCreate(
    leadsToCounts,
    selection,
    () => selection.counted.length > 0 || [...selection.nested.values()].some(hasCounts),
  );
}

function* countedIn(
  selection: ColumnSelection,
  owners: readonly object[],
): Generator<[CountedList, readonly object[]]> {
  if (owners.length === 0) return;
  for (const list of selection.counted) yield [list, owners];
  for (const below of selection.nested.values())
    if (hasCounts(below))
      yield* countedIn(below, [...new Set(owners.flatMap((it) => objectsFor(below, it)))]);
}

async function countsOf(
  relation: RelationModel,
  keys: readonly KeyValues[],
  matches: readonly Match[],
  counter: ItemCounter,
): Promise<(key: KeyValues) => number> {
  // A query may name each owner twice.
  const most = Math.floor(counter.chunkSize(relation.related()) / 2 / (keys[0]?.length ?? 1));
  const counts = new Map<string | undefined, number>();
  const loosely = new Map<string | undefined, number>();
  for (const some of inChunks(keys, keys[0]?.length > 1 ? Math.min(most, COMPOSITE_CHUNK) : most))
    for (const [key, count] of await counter.count(relation, some, matches)) {
      counts.set(tokenOfKey(key), count);
      loosely.set(tokenOfKey(key)?.toLowerCase(), count);
    }
  // A collation may have matched a foreign key that is spelt in another letter case than the key itself.
  const ignoresCase = ['mysql', 'mssql'].includes(relation.holder.orm.dialect);
  const asked = new Set(ignoresCase ? keys.map(tokenOfKey) : []);
  for (const token of counts.keys()) if (asked.has(token)) loosely.delete(token?.toLowerCase());
  return (key) =>
    counts.get(tokenOfKey(key)) ??
    (ignoresCase ? loosely.get(tokenOfKey(key)?.toLowerCase()) : undefined) ??
    0;
}
