import { type EntityModel, keyColumnAt } from '../entity-model/entity-model.js';
import { keyPartIn, primaryKeyIn, tokenOfKey } from '../entity-model/keys.js';
import { listFailures } from '../errors/list-messages.js';
import { ormErrors } from '../errors/orm-messages.js';
import { toGedaError, within } from '../errors/transfer-failure.js';
import { including } from '../orm/changes/rows-by-key.js';
import type { Reading } from '../orm/connection/transaction-runner.js';
import { allOf, ALWAYS, type Condition, stepsOf } from '../orm/query/condition.js';
import { cursorOf } from '../orm/query/cursor.js';
import { Keyset, type Position } from '../orm/query/keyset.js';
import { COMPOSITE_CHUNK } from '../orm/query/query-limits.js';
import { notDeleted, type RowQuery, type SortTerm } from '../orm/query/row-query.js';
import { conditionOfMatches } from '../orm/query/shown-rows.js';
import { startOfScroll } from '../orm/query/sort-order.js';
import { inChunks } from '../reflection/lists.js';
import { isObject } from '../reflection/values.js';
import { countIn, readList, rowsWanted } from './list-options.js';
import type { Operation } from './operation.js';
import type { CursorPage, ScrollOptions } from './repository.options.js';

/** Finds the positions of a page's rows, and then loads those rows. */
export async function scrollPage<Dto>(
  operation: Operation,
  options: ScrollOptions<unknown>,
): Promise<CursorPage<Dto>> {
  const {
    resource: { ref, model },
    groups,
    visible,
  } = operation;
  if (model.primaryKey.length === 0) throw ormErrors.viewWithoutKey(model.name);
  const take = countIn(options, 'take');
  if (take === 0) throw toGedaError(within(listFailures.unfitValue('at least 1', take), 'take'), true);
  const { order, position } = startOfScroll(options, { ref, model, groups });
  const wanted = rowsWanted(operation, options);
  if (wanted === undefined) return { items: [], next: null };
  operation.takesValues ||= position !== undefined;
  const meeting = (condition: Condition): RowQuery => ({
    ...wanted,
    condition: allOf([wanted.condition ?? ALWAYS, condition]),
  });

  return readList(operation, wanted, order, async (call) => {
    const { exactValues } = call.session;
    const keyset = new Keyset(model, order, visible, exactValues !== undefined, (condition, terms, limit) => {
      const query = { ...meeting(condition), order: terms, take: limit };
      if (exactValues === undefined) return entityValues(operation, call, order, query);
      const shown = conditionOfMatches(model, [...wanted.matches, ...notDeleted(model)]);
      return exactValues(model, order, { ...query, condition: allOf([shown, query.condition ?? ALWAYS]) });
    });
    const found = await keyset.after(position, take && take + 1);
    const page = found.slice(0, take);
    let entities: object[] = [];
    for (const some of inChunks(page, COMPOSITE_CHUNK))
      entities = entities.concat(
        await operation.load(call, { ...meeting(keyset.rowsAt(some)), order: exactValues && order }),
      );
    if (exactValues === undefined) sortAs(page, entities, model, order);
    const next = found.length > page.length ? cursorOf(page[page.length - 1], model, order) : null;
    return { items: await operation.assemble<Dto>(call, entities), next };
  });
}

/** Prisma cannot say where the nulls of a required column behind an optional link go, so a query may have them elsewhere. */
function sortAs(
  page: readonly Position[],
  entities: object[],
  model: EntityModel,
  order: readonly SortTerm[],
): void {
  const terms = model.primaryKey.map((part) => order.findIndex(({ path }) => path === part));
  const places = new Map(page.map((position, place) => [tokenOfKey(terms.map((at) => position[at])), place]));
  const placeOf = (entity: object): number =>
    places.get(tokenOfKey(primaryKeyIn(entity, model))) ?? page.length;
  entities.sort((one, other) => placeOf(one) - placeOf(other));
}

async function entityValues(
  { resource }: Operation,
  { session }: Reading,
  order: readonly SortTerm[],
  query: RowQuery,
): Promise<Position[]> {
  const { model } = resource;
  if (order.some(({ path }) => keyColumnAt(model, path)?.type === 'binary'))
    throw toGedaError(within(listFailures.orderOfBytes(), 'orderBy'), true);
  const selection = including(
    resource.emptySelection(model, false),
    order.map(({ path }) => path),
  );
  const entities = await session.read(selection, query);
  return entities.map((entity) =>
    order.map(({ path }) => {
      const end = stepsOf(model, path);
      const row = end.relations.reduce<unknown>(
        (at, link) => (isObject(at) ? link.valueIn(at) : null),
        entity,
      );
      return (isObject(row) ? keyPartIn(row, end.model, end.path) : null) ?? null;
    }),
  );
}
