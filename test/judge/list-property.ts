import assert from 'node:assert/strict';
import { expect } from '@jest/globals';
import { DtoRepository, DtoSupport } from 'nestjs-geda/core';
import type { Dice } from '../properties/dice.js';
import { dialect } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { diceOf, itHoldsForDrawnCases, sumOf } from './cases.js';
import { mappingToList } from './list-mapping.js';
import { comparing, isWanted } from './list-oracle.js';
import { randomQuery } from './list-queries.js';
import { otherWriter, rowsToList } from './list-rows.js';
import { describeSchema, KEYS, randomSchema } from './schema.js';
import { replaceRows } from './tables.js';
import { randomTenantSchema } from './tenants.js';

const prepared = new WeakMap<object, Promise<any>>();

/** The cases of one schema share their rows and their DTO, which makes each cheap. */
async function prepare({ seed, schema, tables, database, support, can }) {
  const rows = rowsToList(schema, diceOf(seed, [schema.seed, 0]), can);
  // SQLite has days as text, which an ORM without entities spells in another way than the rows' SQL.
  const hasDays = dialect !== 'sqlite' || !can.onlyPlainRows;
  const { type, leaves, lists } = mappingToList(
    schema,
    database.entities,
    diceOf(seed, [schema.seed, 1]),
    hasDays,
  );
  const books = new DtoRepository<any>(support, type);
  await replaceRows(tables, rows, database.execute);
  return {
    rows,
    leaves,
    lists,
    books,
    all: json((await books.find()).items),
    key: KEYS[schema.root.key][0].name,
  };
}

const CALLS = {
  async find({ books, key }, { options }, wanted, dice: Dice) {
    const [skip, take] = [dice.pick(0, 0, 1, 3), dice.pick(undefined, 2, 4)];
    const sorted = wanted.toSorted(comparing([...options.orderBy, key], options.nulls));
    const items = sorted.slice(skip, take && skip + take);
    const page = json(await books.find({ ...options, skip, take }));
    const outline = (it) => ({ keys: it.items.map((dto) => dto[key]), total: it.total });
    assert.deepEqual(outline(page), outline({ items, total: wanted.length }), `skip ${skip}, take ${take}`);
    assert.deepEqual(page.items, items);
  },

  async scroll({ books, key, rows, lists, ...setting }: any, query, wanted, dice: Dice) {
    const { options } = query;
    const [take, isDisturbed] = [dice.pick(1, 2, 3), dice.oneIn(2)];
    const writer = otherWriter(setting, rows[setting.schema.root.name], dice);
    const seen = [];
    try {
      for (let after, pages = 0; after !== null; pages++) {
        assert.ok(pages < 20, 'The scroll does not end.');
        const { items, next } = await books.scroll({ ...options, take, after });
        assert.ok(
          items.length === take || (next === null && items.length < take),
          'A page has the wrong size.',
        );
        seen.push(...json(items));
        after = next;
        if (isDisturbed && next !== null) await writer.meddle(seen.at(-1)[key]);
      }
    } finally {
      if (writer.added.length + writer.deleted.length > 0)
        await replaceRows(setting.tables, rows, setting.database.execute);
    }
    const keys = seen.map((dto) => dto[key]);
    const story = JSON.stringify({ take, keys, wanted: wanted.map((dto) => dto[key]), ...writer });
    const stays = (dto) => ![...writer.added, ...writer.deleted].includes(dto[key]);
    assert.equal(new Set(keys).size, keys.length, `A row came twice: ${story}`);
    assert.deepEqual(
      seen.filter(stays).toSorted(comparing([key])),
      wanted.filter(stays),
      `Other rows came: ${story}`,
    );
    assert.ok(
      seen.every((dto) => isWanted(dto, query, lists)),
      `A row is not wanted: ${story}`,
    );
    assert.deepEqual(
      seen,
      seen.toSorted(comparing(options.orderBy, options.nulls ?? 'last')),
      `Out of order: ${story}`,
    );
  },
};

/** Prisma cannot sort a hidden row as null, nor place every missing one, nor take a wildcard as text on SQLite. */
function mayRefuse({ message }, { conditions, search, sortsByRelated }, { hideJoinTables: isPrisma }) {
  const parts = conditions
    .filter(({ ending }) => ['contains', 'startsWith'].includes(ending))
    .map(({ value }) => value);
  if (message.startsWith('orderBy')) return isPrisma && sortsByRelated;
  return isPrisma && dialect === 'sqlite' && /[%_\\]/.test([...parts, search?.text].join());
}

async function judgeCase(setting, diceOfPart) {
  if (!prepared.has(setting)) prepared.set(setting, prepare(setting));
  const stage = { ...setting, ...(await prepared.get(setting)) };
  const { all, leaves, lists, schema, database, can } = stage;
  const dice = diceOfPart(0);
  let query, wanted;
  // Most queries find nothing, which shows little.
  for (let draws = 0; draws < 3 && !wanted?.length; draws++) {
    query = randomQuery(leaves, all, dice);
    wanted = all.filter((dto) => isWanted(dto, query, lists));
  }
  const call = dice.pick('find', 'find', 'scroll');
  let failure;
  const sql = await database.sqlOf(() =>
    CALLS[call](stage, query, wanted, dice).catch((error) => (failure = error)),
  );
  if (failure === undefined)
    return [call, wanted.length === 0 ? 'none' : wanted.length < all.length ? 'some' : 'all'];
  if (failure.code === 'INVALID_VALUE' && mayRefuse(failure, query, can)) return [call, 'refused'];
  const asked = JSON.stringify(query.options);
  const bindings = leaves
    .filter(({ name }) => asked.includes(name))
    .map(({ name, binding }) => `${name}: ${binding}`);
  const [actual, expected] = [failure.actual, failure.expected].map((it) =>
    [it ?? []].flat().map((one) => JSON.stringify(one)),
  );
  const at = actual.findIndex((text, index) => text !== expected[index]);
  const found =
    at < 0
      ? ''
      : `
got ${actual[at]}
for ${expected[at]}`;
  const context = [sql[0], describeSchema(schema), JSON.stringify(all), JSON.stringify(stage.rows)];
  throw new Error(
    [
      `${failure.actual ? failure.message.split('\n')[0] : failure.message} ${found}`,
      `${call}: ${asked}`,
      bindings.join(', '),
      ...context,
    ].join('\n'),
    { cause: failure },
  );
}

/** Draws schemas, rows, mappings and queries, and compares `find` and `scroll` with filtering and sorting in memory. `found` has the cases that few draws meet. */
export function itListsAsInMemory(
  title,
  subject,
  found: Record<string, [seed: number, number: number]> = {},
) {
  const rareCases = Object.fromEntries(
    Object.entries(found).map(([behaviour, drawn]) => [behaviour, [...drawn, { constraints: true }]]),
  );
  itHoldsForDrawnCases(
    title,
    { ...subject, cases: 60, rareCases },
    {
      unique: false,
      drawSchema: (dice, can) => ({
        seed: [0, 1, 2].reduce((seed) => seed * 256 + dice.below(256), 0),
        ...dice.pick(randomSchema, randomTenantSchema)(dice, can),
      }),
      supportOf(plugin, { tables }, entities) {
        const filters = new Map(tables.map(({ name, owner }) => [entities[name], owner && { [owner]: 1 }]));
        const hasTenants = tables.some(({ owner }) => owner);
        return new DtoSupport({
          orm: plugin,
          rowFilter: hasTenants ? (type) => filters.get(type) as any : undefined,
        });
      },
      judgeCase,
      checkTally(tally, count) {
        expect(sumOf(tally, 'some')).toBeGreaterThan(count / 6);
        expect(sumOf(tally, 'refused')).toBeLessThan(count / 3);
      },
    },
  );
}
