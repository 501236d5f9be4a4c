import type { RelationModel } from '../../entity-model/entity-model.js';
import { valueBy } from '../../entity-model/foreign-keys.js';
import { keyPartIn, primaryKeyIn, tokenOfKey } from '../../entity-model/keys.js';
import { NO_JOURNAL } from '../../entity-model/orm-plugin.js';
import { itemsHeldBy, type RowProperty, setInStep } from '../../entity-model/row-properties.js';
import { instantiate } from '../../reflection/classes.js';
import { groupBy, inChunks } from '../../reflection/lists.js';
import { toArray } from '../../reflection/values.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import { pointingAt } from '../query/row-query.js';
import { identifiesChild } from './item-keys.js';
import type { ListPath } from './list-path.js';
import type { PendingWrite } from './pending-write.js';
import { linkBackOf } from './row-changes.js';
import { including } from './rows-by-key.js';
import { tokenOfTarget } from './stored-graph.js';
import type { Linking, WriteRecord } from './write-record.js';

// What linking or unlinking some rows does to a list, worked out without loading it.

type Inquiry = Pick<PendingWrite, 'graph' | 'writes' | 'session' | 'visible' | 'select' | 'record'>;

/** The items that would link an owner to some `targets` and are missing, or with `adds` off those that do so. */
export async function itemsToChange(
  path: ListPath,
  owner: object,
  targets: readonly object[],
  adds: boolean,
  inquiry: Inquiry,
): Promise<object[]> {
  let items: object[] = [];
  for (const some of inChunks(targets, COMPOSITE_CHUNK)) {
    if (path.link) items = items.concat(await joinRowsToChange(path, owner, some, adds, inquiry));
    else {
      const linked = new Set(await linkedAmong(path.list.property, owner, some, inquiry));
      items = items.concat(some.filter((it) => linked.has(it) !== adds));
    }
  }
  return items;
}

async function linkedAmong(
  list: RelationModel,
  owner: object,
  targets: readonly object[],
  { session, select }: Inquiry,
): Promise<object[]> {
  if (!list.exclusive) return session.linkedAmong(list, owner, targets);
  const model = list.related();
  const tokenOf = (entity: object): string | undefined => tokenOfKey(primaryKeyIn(entity, model));
  const named = { paths: model.primaryKey, keys: targets.map((it) => primaryKeyIn(it, model)) };
  const matches = [named, pointingAt(linkBackOf(list, model), [owner])];
  const children = new Set(
    (await session.read(including(select(model, false), model.primaryKey), { matches })).map(tokenOf),
  );
  return targets.filter((it) => children.has(tokenOf(it)));
}

async function joinRowsToChange(
  path: ListPath,
  owner: object,
  targets: readonly object[],
  adds: boolean,
  inquiry: Inquiry,
): Promise<object[]> {
  const { session, select, visible, graph, writes, record } = inquiry;
  const [list, link] = [path.list.property, path.link as RowProperty<RelationModel>];
  const model = list.related();
  const filter = visible ? visible.matches(model) : [];
  const selection = including(select(model, true), [
    ...model.primaryKey,
    link.path,
    ...toArray(model.softDelete),
  ]);
  selection.includeColumns();
  const matches = [
    pointingAt(linkBackOf(list, model), [owner]),
    pointingAt(link, targets),
    ...(filter ?? []),
  ];
  const rows = filter
    ? await graph.takingInLoads(() =>
        session.load(selection, { matches, withHidden: 'deleted' }, writes.edited),
      )
    : [];
  const isDeleted = (row: object): boolean =>
    model.softDelete !== undefined && keyPartIn(row, model, model.softDelete) != null;
  for (const row of rows) if (!graph.get(row)) graph.remember(row, model, () => false);
  if (!adds) return rows.filter((row) => !isDeleted(row));

  const parts = link.property.foreignKey ?? [];
  const byTarget = groupBy(rows, (row) =>
    tokenOfKey(parts.map((part) => valueBy({ member: link, part }, row))),
  );
  const restores = identifiesChild(list, [link.path]);
  return targets.flatMap((target) => {
    const known = byTarget.get(tokenOfTarget(link.property, target)) ?? [];
    if (!known.every(isDeleted)) return [];
    if (restores && known.length > 0) return (record.removedRows.add(known[0]), known[0]);
    const row = instantiate(model.classes[0]);
    setInStep(link, row, target);
    return row;
  });
}

/** A list that is loaded all the same, for a hook or a listener, shows the change. */
export function showInLoadedList(
  { owner: entity, list, added, removed }: Linking,
  record: WriteRecord,
): void {
  const [held, owner, { property }] = [itemsHeldBy(list, entity), list.ownerIn(entity), list];
  if (held === undefined || owner == null) return;
  const tokenOf = (item: object): unknown => tokenOfKey(primaryKeyIn(item, property.related()));
  const gone = new Set(removed.map(tokenOf));
  const items = [...held.filter((item) => !gone.has(tokenOf(item))), ...added];
  property.beforeItems?.(owner, items, { ...NO_JOURNAL, rowTracker: record });
  if (property.replaceItems) property.replaceItems(owner, items);
  else list.put(entity, items);
}
