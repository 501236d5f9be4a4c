import type { ColumnModel } from '../../entity-model/entity-model.js';
import { rowNameOf } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { isVersion } from '../../plan/plan.js';
import { getOrCreate } from '../../reflection/caches.js';
import { isDate } from '../../reflection/values.js';
import type { Differences } from './compare-graph.js';
import { keptValue } from './kept-value.js';
import { type Removal, RowWrite } from './row-changes.js';
import type { StoredRow } from './stored-graph.js';
import type { WriteRecord } from './write-record.js';

/** Raises the version of each row that changes, and of the rows above it whose versions a client has seen. */
export function raiseVersions({ rows, lists }: Differences, record: WriteRecord): void {
  const { raisesOwners } = record;
  const changed = [
    ...[...rows.values()].filter(({ isChanged }) => isChanged),
    ...lists
      .filter(({ added, removed }) => raisesOwners && added.length + removed.length > 0)
      .map(({ owner }) => owner),
  ];
  const passed = new Set<RowWrite>();
  for (const start of changed) {
    for (
      let row: RowWrite | undefined = start;
      row !== undefined && !passed.has(row);
      row = raisesOwners ? row.via?.row : undefined
    ) {
      passed.add(row);
      const path = versionPathOf(row, record);
      if (
        path !== undefined &&
        (row.isChanged || row.via === undefined || shownVersionOf(row, record) !== undefined)
      )
        raise(row, path);
    }
  }
}

/** A row outside the write from whose list a child is taken, with the path of its version. */
export interface FormerParent {
  readonly row: StoredRow;
  readonly version: string;
}

/** A parent that loses a row may be a part of the write already. */
export function raiseFormerParents(
  parents: readonly FormerParent[],
  rows: Map<object, RowWrite>,
  removals: readonly Removal[],
): void {
  if (parents.length === 0) return;
  const nameOf = ({ model, key }: StoredRow): string => rowNameOf(model, key);
  const known = new Map([...rows.values()].map((row) => [row.stored && nameOf(row.stored), row]));
  const removed = new Set(removals.map(({ row }) => nameOf(row)));
  for (const { row: stored, version } of parents.filter(({ row }) => !removed.has(nameOf(row)))) {
    const row = getOrCreate(
      known,
      nameOf(stored),
      () => new RowWrite(stored.entity, stored.model, stored, undefined),
    );
    raise(row, version);
    rows.set(row.entity, row);
  }
}

export function versionPathOf(row: RowWrite, record: WriteRecord): string | undefined {
  const { byPath } = rowPropertiesOf(row.model);
  return [shownVersionOf(row, record), row.model.version].find((it) => it !== undefined && byPath.has(it));
}

function shownVersionOf({ entity }: RowWrite, record: WriteRecord): string | undefined {
  return record.planOf(entity)?.fields.find(isVersion)?.path.text;
}

function raise(row: RowWrite, path: string): void {
  const { columns, byPath } = rowPropertiesOf(row.model);
  const column = byPath.get(path) as RowProperty<ColumnModel>;
  const { stored, model } = row;
  if (stored === undefined) {
    const isUnset = path !== model.version && !row.columns.has(column) && !column.property.hasDefault;
    if (isUnset && column.property.type === 'integer') row.version = { column, from: undefined, to: 1 };
    return;
  }
  const from = keptValue(stored.values[columns.indexOf(column)]);
  const to = successorOf(from, column.property);
  // The application's own code may have set it, as it has to for a version that is no number or time.
  if (
    to === undefined ||
    (!column.property.updates && path !== model.version) ||
    (row.columns.has(column) && path !== model.version)
  )
    return;
  row.touched = true;
  row.columns.delete(column);
  row.version = { column, from, to };
}

function successorOf(version: unknown, { type }: ColumnModel): unknown {
  if (version === null) return type === 'integer' ? 1 : undefined;
  if (typeof version === 'number') return version + 1;
  if (typeof version === 'bigint') return version + 1n;
  if (isDate(version)) return new Date(Math.max(Date.now(), version.getTime() + 1));
  return typeof version === 'string' && type === 'integer' ? String(BigInt(version) + 1n) : undefined;
}
