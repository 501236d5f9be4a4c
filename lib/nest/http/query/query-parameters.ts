import { issues } from '../../../errors/issues.js';
import type { NameScope } from '../../../orm/query/field-paths.js';
import { type Operator, resolveFilter, searchTarget } from '../../../orm/query/filter-names.js';
import { sortOrderFor } from '../../../orm/query/sort-order.js';
import { integer } from '../../../schema/describe/numbers.js';
import { scalar, text, textFault } from '../../../schema/describe/scalars.js';
import { Refusal, type ScalarShape } from '../../../schema/shape.js';
import type { SettledRules } from './query-rules.js';
import { filterShape, objectionTo } from './query-values.js';

/** One parameter of a list route, as some caller can use it. The check and the document are both made from it. */
export interface QueryParameter {
  readonly name: string;
  readonly description: string;
  /** Of one value. */
  readonly shape: ScalarShape;
  readonly takesMany?: boolean;
}

const MOST_WORDS = 10;
/** Every database takes an offset of this size. */
const LAST_POSITION = 2 ** 31 - 1;

const CONDITIONS: Record<Operator, string> = {
  eq: 'is this. Repeat the parameter for any of several values',
  ne: 'is not this. Repeat the parameter for none of several values',
  gt: 'is greater than this',
  gte: 'is at least this',
  lt: 'is less than this',
  lte: 'is at most this',
  null: 'is null, or with false is not',
  contains: 'contains this, in any letter case',
  startsWith: 'starts with this, in any letter case',
};

/** Those of some names that a caller's groups can read. */
export function readableAmong(
  names: readonly string[],
  resolve: (name: string, scope: NameScope) => unknown,
  scope: NameScope,
): string[] {
  return names.filter((name) => objectionTo(() => resolve(name, scope)) === undefined);
}

/** Without those that would tell of a field which the caller cannot read. */
export function parametersFor(rules: SettledRules, scope: NameScope): QueryParameter[] {
  const filters = rules.filter.flatMap(([name, condition]): QueryParameter[] => {
    if (readableAmong([condition], resolveFilter, scope).length === 0) return [];
    const target = resolveFilter(condition, scope);
    const field = target.operator === 'eq' ? condition : condition.slice(0, condition.lastIndexOf('.'));
    const description = `The rows whose ${field} ${CONDITIONS[target.operator]}.`;
    return [{ name, description, shape: filterShape(target), takesMany: target.takesMany }];
  });
  const searched = readableAmong(rules.search, searchTarget, scope);
  const sortable = readableAmong(rules.sort, sortOrderFor, scope);
  const { take, paging } = rules;
  const size = {
    description: 'The most rows to give.',
    shape: count(paging === 'offset' ? 0 : 1, take.max, take.default),
  };
  const others = {
    q: searched.length > 0 && {
      description: `Words, each of which has to occur in one of: ${searched.join(', ')}.`,
      shape: words(),
    },
    sort: sortable.length > 0 && {
      description: `Any of ${sortable.join(', ')}, with commas between them. A "-" before a name descends.`,
      shape: sortTerms(sortable),
    },
    skip: { description: 'How many rows to pass over.', shape: count(0, LAST_POSITION, 0) },
    page: { description: 'The number of the page, from 1.', shape: count(1, LAST_POSITION, 1) },
    after: { description: 'The "next" of the page before.', shape: text() },
    take: size,
    size,
  };
  return [
    ...filters,
    ...[...rules.names].flatMap(([own, name]) => (others[own] ? { name, ...others[own] } : [])),
  ];
}

function count(min: number, max: number, usual: number): ScalarShape {
  const shape = integer({ min: BigInt(min), max: BigInt(max) });
  return { ...shape, json: { ...shape.json, default: usual } };
}

function words(): ScalarShape {
  return scalar<string>(
    { type: 'string' },
    (sent) => (sent as string).trim() || null,
    (sent) =>
      sent.split(/\s+/).length > MOST_WORDS ? issues.tooManyInQuery('words', MOST_WORDS) : textFault(sent),
  );
}

function sortTerms(sortable: readonly string[]): ScalarShape {
  return scalar({ type: 'string' }, (sent) => {
    const terms = (sent as string)
      .split(',')
      .map((term) => term.trim().replace(/^\+/, ''))
      .filter(Boolean);
    if (terms.some((term) => !sortable.includes(term.replace(/^-/, ''))))
      return new Refusal(issues.notOneOf(sortable));
    return terms.length > 0 ? terms : null;
  });
}
