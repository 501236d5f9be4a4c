import { rowFailures } from '../errors/row-messages.js';
import { toGedaError, within } from '../errors/transfer-failure.js';
import type { Reading } from '../orm/connection/transaction-runner.js';
import { allOf, ALWAYS, type Condition, NEVER } from '../orm/query/condition.js';
import { conditionOfList } from '../orm/query/filter-condition.js';
import { leadsToHiddenRow } from '../orm/query/hidden-order.js';
import type { RowQuery, SortTerm } from '../orm/query/row-query.js';
import type { Operation } from './operation.js';
import type { FindOptions } from './repository.options.js';

/** Which rows a call of `find`, `scroll` or `deleteMany` is about. Undefined where there can be none. */
export function rowsWanted(
  operation: Operation,
  { where, filter, search }: Pick<FindOptions<unknown>, 'where' | 'filter' | 'search'>,
): RowQuery | undefined {
  const {
    resource: { ref, model },
    groups,
    visible,
    transfer,
  } = operation;
  const condition = conditionOfList(filter, search, { ref, model, groups, visible, transfer });
  const matches = operation.filtered([]);
  operation.takesValues ||= where != null || condition !== ALWAYS;
  if (matches === undefined || condition === NEVER) return undefined;
  return {
    matches,
    where: where ?? undefined,
    condition: condition === ALWAYS ? undefined : condition,
    visible,
  };
}

/** A count may come from a query string, and so as text, which is empty for none. */
export function countIn(
  options: Pick<FindOptions<unknown>, 'skip' | 'take'>,
  name: 'skip' | 'take',
): number | undefined {
  const given: unknown = options[name] === '' ? undefined : (options[name] ?? undefined);
  const count = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  if (count === undefined || (Number.isSafeInteger(count) && (count as number) >= 0))
    return count as number | undefined;
  throw toGedaError(within(rowFailures.notACount(), name), true);
}

/** Runs the queries of one list. An ORM that cannot sort a hidden row as null refuses where it would meet one. */
export function readList<T>(
  operation: Operation,
  wanted: RowQuery,
  order: readonly SortTerm[],
  read: (call: Reading) => Promise<T>,
): Promise<T> {
  const { model, transactions } = operation.resource;
  const checked = async (call: Reading): Promise<T> => {
    const count = (further: Condition): Promise<number> =>
      call.session.count(model, { ...wanted, condition: allOf([wanted.condition ?? ALWAYS, further]) });
    for (const term of call.session.exactValues ? [] : order) {
      const condition = leadsToHiddenRow(term, model, operation.visible);
      if (condition !== NEVER && (await count(condition)) > 0)
        throw toGedaError(within(rowFailures.sortsByHiddenRow(), 'orderBy'), true);
    }
    return read(call);
  };
  return transactions.read(operation.transaction, (call) =>
    wanted.where !== undefined && call.session.sharingWhere
      ? call.session.sharingWhere(() => checked(call))
      : checked(call),
  );
}
