import { type EntityModel, propertyAt, relationsBefore } from '../../entity-model/entity-model.js';
import { type KeyValues, tokenOfKey } from '../../entity-model/keys.js';
import { groupBy } from '../../reflection/lists.js';
import { isOnLinkedRow } from '../fetch/row-filter.js';
import type { Match } from '../query/row-query.js';
import { type CellMatch, type Cells, joinedCell, type JoinedTable, type Tables } from './tables.js';

/** An entity with the cells that have been loaded for it. */
export interface LoadedRow {
  readonly entity: object;
  readonly model: EntityModel;
  readonly cells: Cells;
}

export function valuesIn(row: Cells, cells: readonly string[]): KeyValues {
  return cells.map((cell) => row[cell]);
}

export function cellsOf(names: readonly string[], values: KeyValues): Cells {
  const cells: Cells = {};
  names.forEach((name, at) => (cells[name] = values[at]));
  return cells;
}

export function cellsBy(names: readonly string[], valueOf: (name: string, at: number) => unknown): Cells {
  return cellsOf(names, names.map(valueOf));
}

export function tokenIn(row: Cells, cells: readonly string[]): string | undefined {
  const first = row[cells[0]];
  return cells.length === 1 && typeof first === 'number' ? String(first) : tokenOfKey(valuesIn(row, cells));
}

/** Reads the rows of a query that selects some cells, and then those of each joined table, its key first. */
export function cellsReader(
  cells: readonly string[],
  joined: readonly Pick<JoinedTable, 'path' | 'cells'>[],
): (valueAt: (position: number) => unknown) => Cells {
  const places = joined.map(({ path }) => joinedCell(path));
  return (valueAt) => {
    let position = 0;
    const next = (names: readonly string[]): Cells => {
      const row: Cells = {};
      for (const name of names) row[name] = valueAt(position++);
      return row;
    };
    const row = next(cells);
    joined.forEach((table, at) => {
      row[places[at]] =
        valueAt(position) === null ? ((position += table.cells.length), null) : next(table.cells);
    });
    return row;
  };
}

/** A collation may have matched a foreign key that is spelt in another letter case than the key itself. */
export function groupedByToken(
  rows: readonly LoadedRow[],
  cells: readonly string[],
): (token: string | undefined) => LoadedRow[] {
  const exact = groupBy(rows, (row) => tokenIn(row.cells, cells));
  const ignoresCase = ['mysql', 'mssql'].includes(rows[0]?.model.orm.dialect);
  const loose = ignoresCase ? groupBy(rows, (row) => tokenIn(row.cells, cells)?.toLowerCase()) : undefined;
  return (token) =>
    (token === undefined ? undefined : (exact.get(token) ?? loose?.get(token.toLowerCase()))) ?? [];
}

/** The cell that a path's value is in. A relation stands for its foreign key. */
export function cellAt(model: EntityModel, path: string, join: Tables['join']): string {
  const property = propertyAt(model, path);
  return property?.kind === 'relation' ? join(property).own[0] : path;
}

export function matchesOnCells(
  model: EntityModel,
  matches: readonly Match[],
  join: Tables['join'],
): CellMatch[] {
  return matches.map(({ paths, keys }) => {
    if (!isOnLinkedRow(model, { paths }))
      return { paths: paths.map((path) => cellAt(model, path, join)), keys };
    const links = relationsBefore(model, paths[0]);
    const rest = paths[0].split('.').slice(links.length).join('.');
    const through = links.map((relation) => ({ ...join(relation), relation }));
    return { paths: [cellAt(links[links.length - 1].related(), rest, join)], keys, through };
  });
}
