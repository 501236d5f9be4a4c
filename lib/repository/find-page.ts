import { visibleTerms } from '../orm/query/hidden-order.js';
import { sortOrderFor } from '../orm/query/sort-order.js';
import { countIn, readList, rowsWanted } from './list-options.js';
import type { Operation } from './operation.js';
import type { FindOptions, Page } from './repository.options.js';

/** MySQL and SQLite take no offset without a limit. */
const NO_LIMIT = 2 ** 31 - 1;

export async function findPage<Dto>(operation: Operation, options: FindOptions<unknown>): Promise<Page<Dto>> {
  const {
    resource: { ref, model },
    groups,
  } = operation;
  const skip = countIn(options, 'skip') ?? 0;
  const take = countIn(options, 'take') ?? (skip > 0 ? NO_LIMIT : undefined);
  const order = visibleTerms(
    sortOrderFor(options.orderBy, { ref, model, groups }, options.nulls),
    model,
    operation.visible,
  );
  const wanted = rowsWanted(operation, options);
  if (wanted === undefined) return { items: [], total: 0 };
  return readList(operation, wanted, order, async (call) => {
    const items =
      take === 0 ? [] : await operation.read<Dto>(call, { ...wanted, order, skip: skip || undefined, take });
    const isLast = items.length < (take ?? Infinity) && (items.length > 0 || skip === 0);
    return { items, total: isLast ? skip + items.length : await call.session.count(model, wanted) };
  });
}
