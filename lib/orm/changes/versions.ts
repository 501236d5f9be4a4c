import type { ColumnModel } from '../../entity-model/entity-model.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { isVersion } from '../../plan/plan.js';
import { isDate } from '../../reflection/values.js';
import type { Differences } from './compare-graph.js';
import { keptValue } from './kept-value.js';
import type { RowWrite } from './row-changes.js';
import type { WriteRecord } from './write-record.js';

/** Raises the version of each row that changes, and of the rows above it whose versions a client has seen. */
export function raiseVersions({ rows, lists }: Differences, record: WriteRecord): void {
  const changed = [
    ...[...rows.values()].filter(({ isChanged }) => isChanged),
    ...lists.filter(({ added, removed }) => added.length + removed.length > 0).map(({ owner }) => owner),
  ];
  const passed = new Set<RowWrite>();
  for (const start of changed) {
    for (let row: RowWrite | undefined = start; row !== undefined && !passed.has(row); row = row.via?.row) {
      passed.add(row);
      const shown = record.planOf(row.entity)?.fields.find(isVersion)?.path.text;
      const path = [shown, row.model.version].find(
        (it) => it !== undefined && rowPropertiesOf(row?.model).byPath.has(it),
      );
      if (path !== undefined && (row.isChanged || row.via === undefined || shown !== undefined))
        raise(row, path);
    }
  }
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
