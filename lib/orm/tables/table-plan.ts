import { getOrCreate } from '../../reflection/caches.js';
import type { ColumnSelection } from '../select/column-selection.js';
import type { JoinedTable, Tables } from './tables.js';

/** What one query has to fetch for a selection, and the relations that lead on from its rows. */
export interface TablePlan {
  readonly cells: readonly string[];
  readonly relations: readonly (readonly [path: string, below: ColumnSelection])[];
  readonly joined: readonly JoinedTable[];
}

const plans = new WeakMap<ColumnSelection, TablePlan>();

export function tablePlanOf(tables: Tables, selection: ColumnSelection): TablePlan {
  return getOrCreate(plans, selection, () => {
    const cells = new Set(tables.keyCells(selection.model));
    const relations: [string, ColumnSelection][] = [];
    const joined: JoinedTable[] = [];
    const add = ({ columns, nested }: ColumnSelection, prefix: string): void => {
      for (const name of columns) cells.add(prefix + name);
      for (const [name, below] of nested) {
        const [relation, path] = [below.property, prefix + name];
        if (relation?.kind !== 'relation') {
          add(below, `${path}.`);
          continue;
        }
        const { own, other } = tables.join(relation);
        relations.push([path, below]);
        for (const cell of own) cells.add(cell);
        if (relation.foreignKey && !below.isKeyOnly)
          joined.push({
            path,
            relation,
            cells: [...new Set([...tablePlanOf(tables, below).cells, ...other])],
          });
      }
    };
    add(selection, '');
    return { cells: [...cells], relations, joined };
  });
}
