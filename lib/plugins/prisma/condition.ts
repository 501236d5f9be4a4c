import type { EntityModel } from '../../entity-model/entity-model.js';
import { listFailures } from '../../errors/list-messages.js';
import { toGedaError, within } from '../../errors/transfer-failure.js';
import { ALWAYS, anyOf, type Condition, hasRelated, NEVER, stepsOf } from '../../orm/query/condition.js';
import type { SortTerm } from '../../orm/query/row-query.js';
import { cellAt } from '../../orm/tables/cells.js';
import type { TableQuery } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { nestedRecord } from '../../reflection/values.js';
import { columnOf } from '../plain-rows/plain-cells.js';
import { joinOf } from '../plain-rows/plain-schema.js';
import { dataOf, whereOf } from './arguments.js';

/** The tree of conditions as a `where`. An empty OR would hold for every row inside an AND, but no tree has one. */
export function filterOf(condition: Condition, model: EntityModel): Fields {
  if ('of' in condition)
    return { [condition.kind === 'all' ? 'AND' : 'OR']: condition.of.map((it) => filterOf(it, model)) };
  if (condition.kind === 'related') return relatedFilter(condition, model);
  const cell = cellAt(model, condition.path, joinOf);
  const column = columnOf(model, cell);
  const valueOf = (value: unknown): unknown => dataOf(model, { [cell]: value })[cell];
  if (condition.kind === 'null') return { [cell]: condition.negated ? { not: null } : null };
  if (condition.kind === 'compare')
    return { [cell]: { [OPERATORS[condition.operator]]: valueOf(condition.value) } };
  if (condition.kind === 'text') return { [cell]: textFilter(condition, model) };
  const values = condition.values.map(valueOf);
  if (column.type !== 'boolean') return { [cell]: { [condition.negated ? 'notIn' : 'in']: values } };
  const wanted = [true, false].filter((it) => values.includes(it) !== condition.negated);
  return wanted.length === 0 ? nothing(model) : { OR: wanted.map((it) => ({ [cell]: it })) };
}

const OPERATORS = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' };

function nothing({ properties }: EntityModel): Fields {
  const column = [...properties.values()].find(
    (it) => it.kind === 'column' && !['boolean', 'json'].includes(it.type) && !it.isArray,
  );
  return { [column?.name as string]: { in: [] } };
}

function relatedFilter(
  { relation: { property }, where, negated }: Condition & { kind: 'related' },
  model: EntityModel,
): Fields {
  const { name, toMany, nullable } = property;
  const inner = where === ALWAYS ? {} : filterOf(where, property.related());
  if (toMany) return { [name]: { [negated ? 'none' : 'some']: inner } };
  if (where !== ALWAYS) return { [name]: { [negated ? 'isNot' : 'is']: inner } };
  if (nullable) return { [name]: { [negated ? 'is' : 'isNot']: null } };
  return negated ? nothing(model) : { NOT: nothing(model) };
}

/** Prisma escapes nothing. A backslash does on the servers, and nothing does on SQLite. */
function textFilter(
  { text, atStart, name }: Condition & { kind: 'text' },
  { orm: { dialect } }: EntityModel,
): Fields {
  const escaped = text.replace(/[\\%_]/g, '\\$&');
  if (escaped !== text && dialect !== 'postgres' && dialect !== 'mysql')
    throw toGedaError(within(listFailures.wildcard(), name), true);
  return {
    [atStart ? 'startsWith' : 'contains']: escaped,
    ...(dialect === 'postgres' && { mode: 'insensitive' }),
  };
}

export function whereOfQuery(model: EntityModel, { matches, condition, where }: TableQuery): Fields {
  const own = whereOf(model, matches, where);
  return condition === undefined || condition === ALWAYS ? own : { AND: [own, filterOf(condition, model)] };
}

export function orderByOf({ path, descending, nulls }: SortTerm, model: EntityModel): Fields {
  const end = stepsOf(model, path);
  const cell = cellAt(end.model, end.path, joinOf);
  const sort = descending ? 'desc' : 'asc';
  const saysNulls = nulls !== undefined && columnOf(end.model, cell).nullable;
  return nestedRecord(
    [[...end.relations.map((it) => it.path), cell].join('.')],
    [saysNulls ? { sort, nulls } : sort],
  );
}

/** The rows that would be out of place, since Prisma takes no word on the nulls of a required column behind a link. */
export function misplacedNulls({ path, descending, nulls }: SortTerm, model: EntityModel): Condition {
  const end = stepsOf(model, path);
  const usual = (model.orm.dialect === 'postgres') === descending ? 'first' : 'last';
  const isPlaced =
    (nulls ?? usual) === usual || columnOf(end.model, cellAt(end.model, end.path, joinOf)).nullable;
  if (isPlaced) return NEVER;
  return end.relations.reduceRight(
    (further, relation) =>
      anyOf([
        relation.property.nullable ? hasRelated(relation, ALWAYS, true) : NEVER,
        hasRelated(relation, further),
      ]),
    NEVER,
  );
}
