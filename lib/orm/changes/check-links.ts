import type { EntityModel } from '../../entity-model/entity-model.js';
import { type ForeignKey, foreignKeysOf } from '../../entity-model/foreign-keys.js';
import { keyPartIn, type KeyValues, tokenOfKey } from '../../entity-model/keys.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { NOT_STORED_BY_LINK } from '../../errors/row-messages.js';
import { failures } from '../../errors/transfer-messages.js';
import { groupBy } from '../../reflection/lists.js';
import type { Differences } from './compare-graph.js';
import type { PendingWrite } from './pending-write.js';
import type { RowWrite } from './row-changes.js';
import { including, visibleByKeys } from './rows-by-key.js';

// Every link that a write sets has to lead to a row that the caller can see, whoever has set it.

/** A key that a row's member has been given. */
interface NamedRow {
  readonly row: RowWrite;
  readonly path: string;
  readonly model: EntityModel;
  readonly paths: readonly string[];
  readonly key: KeyValues;
  /** Set where the member was given an entity, and no bare key. */
  readonly entity?: object;
  /** The application's own code may link to a soft-deleted row. A body may not. */
  readonly withHidden: boolean;
}

export async function checkLinks(differences: Differences, write: PendingWrite): Promise<void> {
  const { session, checkedKeys } = write;
  const kindOf = ({ model, paths, withHidden }: NamedRow): string =>
    `${model.name} ${model.table} ${paths.join()} ${withHidden}`;
  const tokenOf = (named: NamedRow): string => `${kindOf(named)} ${tokenOfKey(named.key)}`;
  const unchecked = namedRows(differences, write).filter((named) => !checkedKeys.has(tokenOf(named)));
  for (const alike of groupBy(unchecked, kindOf).values()) {
    const [{ model, paths, withHidden }] = alike;
    const selection = including(write.select(model, false), paths);
    const keys = alike.map(({ key }) => key);
    const found = await visibleByKeys(write, alike[0], keys, (query) =>
      session.read(selection, { ...query, withHidden }),
    );
    const missing = alike.find((_, at) => found[at] === undefined);
    if (missing) throw notFound(missing, write);
    for (const named of alike) checkedKeys.add(tokenOf(named));
  }
}

function namedRows({ rows, lists }: Differences, write: PendingWrite): NamedRow[] {
  const { record } = write;
  const isVouchedFor = (entity: object): boolean => {
    const row = rows.get(entity);
    if (row && (!row.stored || !row.via || record.planOf(entity))) return true;
    return record.wasFetched(entity) && record.ownFetchOf(entity) === undefined;
  };
  const named: NamedRow[] = [];
  for (const row of rows.values())
    for (const key of row.isChanged ? foreignKeysOf(row.model) : []) {
      const linked = key.link && row.links.get(key.link);
      const own = linked && isVouchedFor(linked) ? undefined : namedBy(row, key, linked, write);
      if (own) named.push(own);
    }
  for (const { owner, list, added } of lists) {
    const model = list.property.related();
    for (const entity of added.filter((it) => !isVouchedFor(it)))
      named.push(namedEntity({ row: owner, path: list.path, model, paths: model.primaryKey }, entity));
  }
  return named;
}

function namedBy(
  row: RowWrite,
  { link, target: model, paths, writers }: ForeignKey,
  linked: object | null | undefined,
  { record, visible }: PendingWrite,
): NamedRow | undefined {
  const demanded = visible?.demanded(row.model);
  const written = writers
    .filter((all) => !all.some(({ member }) => demanded?.has(member.path)))
    .flat()
    .filter((it) => (it.member === link ? linked : it.part === undefined && row.writtenBy(it) !== undefined))
    .map(({ member: { path } }) => ({ path, origin: record.originOf(row, path) }));
  if (linked === null || written.length === 0) return undefined;
  const { path, origin } =
    written.find((it) => it.origin.byHook) ?? written.find((it) => it.origin.isSent) ?? written[0];
  const place = { row, path, model, paths };
  const named = linked
    ? namedEntity(place, linked)
    : { ...place, key: writers.map((all) => row.valueBy(all)) };
  const isByBody = origin.isSent && origin.byHook === undefined;
  // Where nothing is hidden, the database's own constraint will do for the application's code.
  if (tokenOfKey(named.key) === undefined || !(isByBody || visible?.isFiltered(model))) return undefined;
  return { ...named, withHidden: !isByBody || origin.field?.kind !== 'value' };
}

function namedEntity(place: Pick<NamedRow, 'row' | 'path' | 'model' | 'paths'>, entity: object): NamedRow {
  const { row, path, model, paths } = place;
  const key = paths.map((part) => keyPartIn(entity, model, part));
  if (tokenOfKey(key) === undefined) throw ormErrors.linksNewEntity(`${row.model.name}.${path}`, model.name);
  return { ...place, key, entity, withHidden: true };
}

/** A hidden row's key gets just the error of an unknown one. */
function notFound({ row, path, model, key, entity }: NamedRow, { record, visible }: PendingWrite): Error {
  const fetch = entity && record.ownFetchOf(entity);
  const shown = fetch ? fetch.key : key.length === 1 ? key[0] : key;
  const failure = fetch?.missing() ?? failures.notFound(model.name, shown);
  if (fetch && !visible?.isFiltered(model)) failure.message += ` ${NOT_STORED_BY_LINK}`;
  return record.refusalOfKey(failure, shown, record.originOf(row, path));
}
