import type { PartialLink } from '../../engine/runtime/row-tracker.js';
import { identifiesRow } from '../../entity-model/entity-model.js';
import { type ForeignKey, foreignKeysOf } from '../../entity-model/foreign-keys.js';
import { keyPartIn, type KeyValues, sameKey } from '../../entity-model/keys.js';
import { setInStep } from '../../entity-model/row-properties.js';
import type { Fields } from '../../reflection/classes.js';
import { groupBy } from '../../reflection/lists.js';
import { isObject } from '../../reflection/values.js';
import type { PendingWrite } from './pending-write.js';
import type { RowWrite } from './row-changes.js';
import { including, visibleByKeys } from './rows-by-key.js';
import { stayingParts } from './staying-parts.js';

// A foreign key such as (folderId, teamId) may be named by the folder's id alone. The team then stays as the row has
// it, and narrows the search.

interface Search {
  readonly link: PartialLink;
  readonly row: RowWrite;
  readonly key: ForeignKey;
  readonly paths: readonly string[];
  readonly values: KeyValues;
}

const reported = new WeakSet<PartialLink>();

/** Sets those links. `beforeSave` may yet give a part, so before it, a key that several rows have is left for later. */
export async function setPartialLinks(
  rows: ReadonlyMap<object, RowWrite>,
  write: PendingWrite,
  isLast: boolean,
): Promise<void> {
  const { record, session } = write;
  const searches = record.partialLinks.flatMap((link) => searchFor(link, rows.get(link.owner), write) ?? []);
  for (const alike of groupBy(
    searches,
    ({ key, paths }) => `${key.target.table} ${paths.join()} ${key.paths.join()}`,
  ).values()) {
    const [
      {
        key: { target: model, paths: whole },
        paths,
      },
    ] = alike;
    if (!isLast && !identifiesRow(model, paths) && !whole.every((path) => paths.includes(path))) continue;
    const selection = including(write.select(model, true), [...paths, ...whole]);
    selection.includeEager();
    const keys = alike.map(({ values }) => values);
    const stored = await visibleByKeys(write, { model, paths }, keys, (query) =>
      session.loadToLink(selection, query),
    );
    const found = await Promise.all(
      stored.map((target, at) =>
        target === undefined && alike[at].link.creates
          ? record.createMissing(model, paths, keys[at])
          : Promise.resolve(target),
      ),
    );
    alike.forEach(({ link, row, key }, at) => {
      const [target, member] = [found[at], key.link as NonNullable<ForeignKey['link']>];
      if (target === undefined) throw record.refusal(link.missing(), record.originInBody(row, member.path));
      record.fetched(target);
      setInStep(member, row.entity, target);
      if (!reported.has(link)) record.changes.push(...link.changeTo(target));
      reported.add(link);
    });
  }
}

/** Undefined where there is nothing to do. */
function searchFor(
  link: PartialLink,
  row: RowWrite | undefined,
  { record, visible }: PendingWrite,
): Search | undefined {
  const key = row && foreignKeysOf(row.model).find((it) => it.link?.path === link.relation.name);
  if (row === undefined || key?.link === undefined) return undefined;
  const staying = stayingParts(link.relation, link.paths, visible);
  const moving = key.writers.filter((_, at) => !staying.includes(key.paths[at]));
  if (moving.flat().some(({ member }) => record.hookEdits?.hasSet(row, member.path))) return undefined;

  const { found } = link;
  const named: [string, unknown][] = found
    ? key.paths
        .filter((path) => !staying.includes(path))
        .map((path) => [path, keyPartIn(found, key.target, path)])
    : link.paths.map((path) => [path, link.paths.length === 1 ? link.key : (link.key as Fields)[path]]);
  const kept = staying.flatMap((path): [string, unknown][] => {
    const writers = key.writers[key.paths.indexOf(path)];
    const value = row.valueBy(writers.filter(({ member }) => member !== key.link)) ?? row.valueBy(writers);
    return value == null ? [] : [[path, value]];
  });
  const held = reported.has(link) ? key.link.valueIn(row.entity) : undefined;
  if (isObject(held) && kept.every(([path, value]) => sameKey(keyPartIn(held, key.target, path), value)))
    return undefined;
  const all = [...named, ...kept];
  return { link, row, key, paths: all.map(([path]) => path), values: all.map(([, value]) => value) };
}
