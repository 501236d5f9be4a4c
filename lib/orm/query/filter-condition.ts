import type { Transfer } from '../../adapters/adapter.interfaces.js';
import { parseBoolean } from '../../adapters/type-table.js';
import { inside } from '../../engine/runtime/pending.js';
import type { RelationModel } from '../../entity-model/entity-model.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { listFailures } from '../../errors/list-messages.js';
import { toGedaError, within } from '../../errors/transfer-failure.js';
import type { FieldPlan } from '../../plan/plan.js';
import { groupBy } from '../../reflection/lists.js';
import { isArray, isPlainObject } from '../../reflection/values.js';
import {
  allOf,
  ALWAYS,
  anyOf,
  compares,
  type Comparison,
  type Condition,
  hasRelated,
  isIn,
  isNull,
  NEVER,
} from './condition.js';
import type { FieldStep, FieldTarget, NameScope } from './field-paths.js';
import { type FilterTarget, resolveFilter, searchTarget } from './filter-names.js';
import { checkedText, type FilterValue, filterValueOf } from './filter-values.js';
import { itemMatches } from './item-matches.js';
import type { VisibleRows } from './row-query.js';
import { conditionOfMatches, isShown, throughLink } from './shown-rows.js';

/** Who filters: the fields that they can read, and the rows that they can see. */
export interface FilterScope extends NameScope {
  readonly visible: VisibleRows | undefined;
  readonly transfer: Transfer;
}

/** A condition at the end of some steps. `passesNull` says that it holds where a read shows null on the way. */
interface Leaf {
  readonly steps: readonly FieldStep[];
  readonly condition: Condition;
  readonly passesNull: boolean;
  readonly isProjected: boolean;
}

const [MOST_VALUES, MOST_TIMES, MOST_WORDS] = [10_000, 200, 50];
const COMPARISONS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;

/** The condition for the options `filter` and `search`. It throws a `TransferError` with the place of a fault. */
export function conditionOfList(filter: unknown, search: unknown, scope: FilterScope): Condition {
  try {
    const ofFilter = filter == null ? ALWAYS : inside('filter', () => conditionOfFilter(filter, scope));
    const ofSearch = search == null ? ALWAYS : inside('search', () => conditionOfSearch(search, scope));
    return allOf([ofFilter, ofSearch] as Condition[]);
  } catch (error) {
    throw toGedaError(error, true);
  }
}

function conditionOfFilter(filter: unknown, scope: FilterScope): Condition {
  if (!isPlainObject(filter)) throw listFailures.unfitValue('an object of names and values', filter);
  const leafFor = ([name, value]: [string, unknown]): Leaf =>
    inside(name, () => leafOf(resolveFilter(name, scope), value, `filter.${name}`, scope)) as Leaf;
  return nested(Object.entries(filter).map(leafFor), scope.visible);
}

function conditionOfSearch(search: unknown, scope: FilterScope): Condition {
  if (!isPlainObject(search)) throw listFailures.unfitValue('{ text, fields }', search);
  const { text, fields } = search;
  const targets = inside('fields', () => {
    if (!isArray(fields) || fields.length === 0)
      throw listFailures.unfitValue('the names of some fields', fields);
    return fields.map((name) => searchTarget(checkedText(name, 'a name'), scope));
  }) as FilterTarget[];
  const words = new Set((inside('text', () => checkedText(text ?? '', 'a text')) as string).match(/\S+/g));
  if (words.size > MOST_WORDS) throw within(listFailures.tooMany('words', MOST_WORDS), 'text');
  const occurs = (word: string): Condition =>
    anyOf(targets.map((target) => nested([leafOf(target, word, 'search.text', scope)], scope.visible)));
  return allOf([...words].map(occurs));
}

/** The conditions that lead through one list are about the same item. */
function nested(leaves: readonly Leaf[], visible: VisibleRows | undefined, depth = 0): Condition {
  const groups = groupBy(leaves, ({ steps }) => steps.at(depth)?.id);
  return allOf(
    [...groups].map(([id, alike]) => {
      if (id === undefined) return allOf(alike.map(({ condition }) => condition));
      const { relation, onlyKey } = alike[0].steps[depth];
      const shown = isShown(relation.property.related(), visible, onlyKey);
      const passesNull = alike.every(
        (it) =>
          it.passesNull &&
          !it.steps.slice(depth).some((step) => step.relation.property.toMany || step.onlyKey),
      );
      const where = nested(alike, visible, depth + 1);
      const { steps, isProjected } = alike[0];
      const isInList = steps.slice(0, depth).some((step) => step.relation.property.toMany);
      // A projection has no null for an item whose linked row `rowFilter` hides, but leaves the item out.
      if (passesNull && isProjected && isInList && visible?.isFiltered(relation.property.related()))
        return anyOf([throughLink(relation, shown, where, false), hasRelated(relation, ALWAYS, true)]);
      return throughLink(relation, shown, where, passesNull);
    }),
  );
}

function leafOf(target: FilterTarget, given: unknown, name: string, scope: FilterScope): Leaf {
  const { operator, steps, model, path, field } = target;
  const leaf = (condition: Condition, passesNull = false): Leaf => ({
    steps,
    condition,
    passesNull,
    isProjected: field.kind === 'projection',
  });
  if (operator === 'contains' || operator === 'startsWith')
    return leaf({
      kind: 'text',
      path,
      text: checkedText(given, 'a text'),
      atStart: operator === 'startsWith',
      name,
    });
  if (operator === 'null') return leaf(isNull(model, path, !parseBoolean(given)), parseBoolean(given));
  if (operator !== 'eq' && operator !== 'ne')
    return leaf(compared(target, COMPARISONS[operator], filterValueOf(target, given)));

  const most = target.column?.type === 'timestamp' ? MOST_TIMES : MOST_VALUES;
  if (isArray(given) && given.length > most) throw listFailures.tooMany('values', most);
  const values = (isArray(given) ? Array.from(given) : [given]).map((it) => filterValueOf(target, it));
  const single = values.flatMap((it) => (it.kind === 'value' ? [it.value] : []));
  if (field.kind === 'count') {
    const wanted = [true, false].filter((it) => single.includes(it) === (operator === 'eq'));
    return leaf(anyOf(wanted.map((exists) => hasItems(target, field, exists, scope))), operator === 'ne');
  }
  const ranges = values.flatMap((it) => (it.kind === 'range' ? it : []));
  if (operator === 'eq')
    return leaf(
      anyOf([
        isIn(path, single),
        ...ranges.map((it) => allOf([compared(target, '>=', it), compared(target, '<=', it)])),
      ]),
    );
  const outside = ranges.map((it) => anyOf([compared(target, '<', it), compared(target, '>', it)]));
  const others: Condition = single.length > 0 ? { kind: 'in', path, values: single, negated: true } : ALWAYS;
  return leaf(anyOf([allOf([others, ...outside]), isNull(model, path)]), true);
}

function compared({ model, path }: FieldTarget, operator: Comparison, value: FilterValue): Condition {
  const isUpwards = operator.startsWith('>');
  if (value.kind === 'value') return compares(path, operator, value.value);
  if (value.kind === 'range')
    return compares(
      path,
      isUpwards ? '>=' : '<',
      operator === '>' || operator === '<=' ? value.until : value.from,
    );
  const [near, far] = isUpwards ? [value.above, value.below] : [value.below, value.above];
  if (near === undefined) return NEVER;
  return far === undefined ? isNull(model, path, true) : compares(path, isUpwards ? '>=' : '<=', near);
}

function hasItems(
  { model, path }: FieldTarget,
  field: FieldPlan<'count'>,
  exists: boolean,
  { visible, transfer }: FilterScope,
): Condition {
  const list = rowPropertiesOf(model).byPath.get(path) as RowProperty<RelationModel>;
  const item = list.property.related();
  const matching = conditionOfMatches(item, itemMatches(field, item, transfer));
  return hasRelated(list, allOf([isShown(item, visible), matching]), !exists);
}
