import type { EntityModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import { fetchByKeys } from '../fetch/fetch-by-keys.js';
import { keyQueryOf } from '../fetch/orm-retriever.js';
import type { Match, RowQuery } from '../query/row-query.js';
import type { ColumnSelection } from '../select/column-selection.js';
import type { PendingWrite } from './pending-write.js';

/** The entity that each key names among the rows that the caller can see. The result has gaps. */
export function visibleByKeys(
  { visible, graph }: Pick<PendingWrite, 'visible' | 'graph'>,
  { model, paths }: { readonly model: EntityModel; readonly paths: readonly string[] },
  keys: readonly KeyValues[],
  find: (query: RowQuery) => Promise<object[]>,
  further: readonly Match[] = [],
): Promise<(object | undefined)[]> {
  const filter = visible ? visible.matches(model) : [];
  const findSome = (some: readonly KeyValues[]): Promise<object[]> =>
    filter ? find({ matches: [{ paths, keys: some }, ...filter, ...further], visible }) : Promise.resolve([]);
  return keys.length === 0
    ? Promise.resolve([])
    : graph.takingInLoads(() => fetchByKeys(keyQueryOf(model, paths, findSome), keys));
}

export function including(selection: ColumnSelection, paths: readonly string[]): ColumnSelection {
  for (const path of paths) selection.includePath(path);
  return selection;
}
