import { foreignKeysOf, valueBy } from '../../entity-model/foreign-keys.js';
import { primaryKeyIn, tokenOfKey } from '../../entity-model/keys.js';
import { RelationSet } from '../../entity-model/relation-set.js';
import { failures } from '../../errors/transfer-messages.js';
import { groupBy } from '../../reflection/lists.js';
import type { RowQuery } from '../query/row-query.js';
import type { Differences, ListChange } from './compare-graph.js';
import type { PendingWrite } from './pending-write.js';
import { including, visibleByKeys } from './rows-by-key.js';
import { StoredRow } from './stored-graph.js';
import { type FormerParent, versionPathOf } from './versions.js';

/** Locks the parents that lose a row to a list of ids. The caller must be able to write them as well. */
export async function takeFromFormerParents(
  { rows, lists }: Differences,
  write: PendingWrite,
): Promise<FormerParent[]> {
  const isTaken = (item: object): boolean =>
    !write.record.requestedMoves.has(item) && (!rows.has(item) || rows.get(item)?.stored !== undefined);
  const taking = lists
    .filter(({ list }) => list.property.exclusive)
    .map((change) => ({ ...change, added: change.added.filter(isTaken) }))
    .filter(({ added }) => added.length > 0);
  const parents: FormerParent[] = [];
  for (const alike of groupBy(taking, ({ list }) => list.property).values())
    parents.push(...(await parentsOf(alike, write)));
  return parents;
}

async function parentsOf(changes: readonly ListChange[], write: PendingWrite): Promise<FormerParent[]> {
  const { record, session, graph } = write;
  const [{ owner, list }] = changes;
  const child = list.property.related();
  const back = foreignKeysOf(child).find(({ link }) => link?.path === list.property.inverse);
  const version = record.raisesOwners ? versionPathOf(owner, record) : undefined;
  const further = owner.model.table === write.model.table ? write.furtherMatches : [];
  if (back?.link === undefined || !(version ?? further.at(0) ?? write.visible?.isFiltered(back.target)))
    return [];

  const { link, paths, target: model } = back;
  const taken = changes.flatMap((change) =>
    change.added.map((item) => ({ change, key: primaryKeyIn(item, child) })),
  );
  const withLink = including(write.select(child, false), [...child.primaryKey, link.path]);
  const copies = await visibleByKeys(
    write,
    { model: child, paths: child.primaryKey },
    taken.map(({ key }) => key),
    (query) => session.read(withLink, { ...query, withHidden: true, visible: undefined }),
  );
  const moves = taken
    .map((it, at) => ({
      ...it,
      from: paths.map((part) => copies[at] && valueBy({ member: link, part }, copies[at])),
    }))
    .filter(({ from }) => tokenOfKey(from) !== undefined);

  const selection = including(write.select(model, true), [
    ...model.primaryKey,
    ...paths,
    ...(version === undefined ? [] : [version]),
  ]);
  const lock = (query: RowQuery): Promise<object[]> =>
    session.load(selection, { ...query, withHidden: true }, new RelationSet());
  const parents = await visibleByKeys(
    write,
    { model, paths },
    moves.map(({ from }) => from),
    lock,
    further,
  );
  const refused = moves.find((_, at) => parents[at] === undefined);
  if (refused) {
    const key = refused.key.length === 1 ? refused.key[0] : refused.key;
    throw record.refusalOfKey(
      failures.notFound(child.name, key),
      key,
      record.originOf(refused.change.owner, list.path),
    );
  }
  if (version === undefined) return [];
  return [...new Set(parents as object[])].map((parent) => ({
    row: new StoredRow(parent, graph.concrete(parent, model), false),
    version,
  }));
}
