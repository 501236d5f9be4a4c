import { rowFailures } from '../errors/row-messages.js';
import { toGedaError, within } from '../errors/transfer-failure.js';
import type { Reading } from '../orm/connection/transaction-runner.js';
import { leadsToHiddenRow, visibleTerms } from '../orm/query/hidden-order.js';
import type { Match } from '../orm/query/row-query.js';
import { sortOrderFor } from '../orm/query/sort-order.js';
import type { Operation } from './operation.js';
import type { FindOptions, Page } from './repository.options.js';

/** MySQL and SQLite take no offset without a limit. */
const NO_LIMIT = 2 ** 31 - 1;

export async function findPage<Dto>(operation: Operation, options: FindOptions<unknown>): Promise<Page<Dto>> {
  const { resource, groups, visible } = operation;
  const { ref, model, transactions } = resource;
  const skip = countIn(options, 'skip') ?? 0;
  const take = countIn(options, 'take') ?? (skip > 0 ? NO_LIMIT : undefined);
  const terms = sortOrderFor(options.orderBy, ref, model, groups);
  const order = visible ? visibleTerms(terms, model, visible) : terms;
  const [matches, where] = [operation.filtered([]), options.where ?? undefined];
  if (matches === undefined) return { items: [], total: 0 };
  operation.takesValues = where !== undefined;

  const readPage = async (call: Reading): Promise<Page<Dto>> => {
    const count = (further: readonly Match[]): Promise<number> =>
      call.session.count(model, { matches: [...matches, ...further], where });
    if (visible && !transactions.connection.sortsHiddenAsNull)
      for (const term of order)
        if (await leadsToHiddenRow(term, model, visible, count))
          throw toGedaError(within(rowFailures.sortsByHiddenRow(), 'orderBy'), true);
    const query = { matches, where, order, skip: skip || undefined, take };
    const items = take === 0 ? [] : await operation.read<Dto>(call, query);
    const isLast = items.length < (take ?? Infinity) && (items.length > 0 || skip === 0);
    return { items, total: isLast ? skip + items.length : await count([]) };
  };
  return transactions.read(options.transaction, (call) =>
    where !== undefined && call.session.sharingWhere
      ? call.session.sharingWhere(() => readPage(call))
      : readPage(call),
  );
}

/** A count may come from a query string, and so as text, which is empty for none. */
function countIn(options: FindOptions<unknown>, name: 'skip' | 'take'): number | undefined {
  const given: unknown = options[name] === '' ? undefined : (options[name] ?? undefined);
  const count = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  if (count === undefined || (Number.isSafeInteger(count) && (count as number) >= 0))
    return count as number | undefined;
  throw toGedaError(within(rowFailures.notACount(), name), true);
}
