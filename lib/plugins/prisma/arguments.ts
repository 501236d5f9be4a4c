import type { ColumnModel, EntityModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { cellsBy } from '../../orm/tables/cells.js';
import type { CellMatch, Cells } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import { inOwnForm } from '../plain-rows/column-values.js';
import { columnOf } from '../plain-rows/plain-cells.js';
import type { Model } from './datamodel.js';
import { tagged } from './private-parts.js';

// Every value is brought into its column's form first, so that none can be read as an operator or a nested write.

export function whereOf(model: EntityModel, matches: readonly CellMatch[], where?: unknown): Fields {
  const all = [
    ...matches.map((match) => matching(model, match)),
    ...(where === undefined ? [] : [where as Fields]),
  ];
  return all.length === 1 ? all[0] : { AND: all };
}

function matching(model: EntityModel, { paths, keys, through: [link, ...further] = [] }: CellMatch): Fields {
  if (link !== undefined)
    return {
      [link.relation.name]: { is: matching(link.relation.related(), { paths, keys, through: further }) },
    };
  const valueAt = (key: KeyValues, at: number): unknown => valueOf(columnOf(model, paths[at]), key[at]);
  if (paths.length === 1 && keys.length > 1)
    return { [paths[0]]: { in: keys.map((key) => valueAt(key, 0)) } };
  const alternatives = keys.map((key) => cellsBy(paths, (_, at) => ({ equals: valueAt(key, at) })));
  return alternatives.length === 1 ? alternatives[0] : { OR: alternatives };
}

/** The `where` of a call for one row, which has a key of several fields under one name. */
export function uniqueWhereOf(
  model: EntityModel,
  { primaryKey, uniqueIndexes = [] }: Model,
  cells: Cells,
): Fields {
  const [key, where] = [model.primaryKey, dataOf(model, cells)];
  if (key.length === 1) return where;
  const { name } = primaryKey ?? uniqueIndexes.find(({ fields }) => sameItems(fields, key)) ?? {};
  return { ...where, [name ?? key.join('_')]: cellsBy(key, (cell) => where[cell]) };
}

export function selectOf(cells: readonly string[]): Fields {
  return cellsBy(cells, () => true);
}

export function dataOf(model: EntityModel, cells: Cells): Fields {
  return cellsBy(Object.keys(cells), (cell) => valueOf(columnOf(model, cell), cells[cell]));
}

function valueOf(column: ColumnModel, given: unknown): unknown {
  if (given === undefined) throw ormErrors.badCondition('A query', column.name, 'undefined');
  const value = inOwnForm(column, given);
  if (column.type !== 'json') return value;
  if (value === null) return tagged('Enum', 'DbNull');
  return column.isArray ? (value as unknown[]).map(jsonOf) : jsonOf(value);
}

/** Left to itself, Prisma takes the text "DbNull" for null, and some keys of an object for its own. */
function jsonOf(value: unknown): unknown {
  const text = JSON.stringify(value);
  // An extension can read any other object as it was sent.
  return text.startsWith('{') && !/"([$_]\w*|toJSON)":/.test(text) ? JSON.parse(text) : tagged('Json', text);
}
