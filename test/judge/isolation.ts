import assert from 'node:assert/strict';
import { expect } from '@jest/globals';
import { Dto, DtoCount, DtoExists, DtoRepository, DtoSupport, GedaError } from 'nestjs-geda/core';
import type { Dice } from '../properties/dice.js';
import { dialect } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { randomBody } from './body.js';
import { itHoldsForDrawnCases, sumOf } from './cases.js';
import { differences } from './differences.js';
import { randomLifeCall } from './life-calls.js';
import { randomHook } from './hooks.js';
import { describeMapping, randomMapping } from './mapping.js';
import { keyOf, linkedRow, randomRows } from './rows.js';
import { describeSchema } from './schema.js';
import { joinSidesOf, readRows, replaceRows } from './tables.js';
import { drawOwners, isTheirs, randomTenantSchema, withOtherRowsOfTheirs } from './tenants.js';

const FIRST_MADE_KEY = 100;

const CALLS = {
  find: ({ books, dto, dice }) => {
    const sortable = dto.fields.filter((it) => ['path', 'shown', 'key'].includes(it.kind));
    const options = { orderBy: dice.some(sortable).map(({ name }) => name), take: dice.pick(1, undefined) };
    return () => books.find(options);
  },
  get:
    ({ books, key }) =>
    () =>
      books.get(key),
  sendBack:
    ({ books, key }) =>
    async () =>
      books.patch(key, json(await books.get(key))),
  patch:
    ({ books, key, body, options }) =>
    () =>
      books.patch(key, json(body), options),
  replace:
    ({ books, key, body, options }) =>
    () =>
      books.replace(key, json(body), options),
  create:
    ({ books, body, options }) =>
    () =>
      books.create(json(body), options),
};

/** The names of the text fields at any depth, each of which shows a title. */
const titlesIn = ({ fields }, prefix = '') =>
  fields.flatMap(({ kind, name, dto }) =>
    dto
      ? titlesIn(dto, `${prefix}${name}.`)
      : kind === 'path' || /^title$|Shown$/.test(name)
        ? prefix + name
        : [],
  );

const lifeCall = ({ books, schema, rows, dto, key, dice }) => {
  const { run } = randomLifeCall(schema, rows, dto, key, dice);
  return () => run(books);
};

const MORE_CALLS = {
  life: lifeCall,
  lifeAgain: lifeCall,
  filter({ books, dto, dice }) {
    const fields = dice.some(titlesIn(dto)).slice(0, 2);
    const endings = [
      ['.contains', 'secret'],
      ['.ne', 'a secret'],
      ['.gt', 'y'],
      ['.null', true],
      ['.null', false],
    ];
    const filter = Object.fromEntries(
      fields.map((name) => dice.pick(...endings).map((it, at) => (at ? it : name + it))),
    );
    const options = dice.oneIn(4) ? { search: { text: 'secret', fields: titlesIn(dto) } } : { filter };
    const orderBy = dto.fields
      .filter(({ kind }) => kind === 'path' || kind === 'key')
      .map(({ name }) => `-${name}`);
    return dice.oneIn(2)
      ? () => books.find(options)
      : () => books.scroll({ ...options, orderBy: orderBy.toReversed(), take: 1 });
  },
  count({ support, schema, dto, dice }) {
    // Join rows of a table of their own have no filter, and so are all counted.
    const links = schema.root.relations.some(({ hasRows }) => hasRows) ? 'chapters' : 'tags';
    @Dto(dto.entity)
    class CountsDto {
      @DtoCount('chapters') chapters;
      @DtoCount(links) tags;
      @DtoExists('chapters', { match: () => ({ title: 'a secret' }) }) hasSecret;
      @DtoExists('chapters') hasChapters;
    }
    const filter = dice.pick({}, { hasSecret: true }, { hasChapters: false });
    return () => new DtoRepository<any>(support, CountsDto).find({ filter });
  },
};

/** The other tenant may hold a unique value, or keep a row from being deleted by having one under it. */
const isExcused = ({ error }) => /has to be unique|unlink or remove some/.test(error?.message);

const withoutMadeKeys = (value) =>
  JSON.parse(
    JSON.stringify(value, (_name, it) => (typeof it === 'number' && it >= FIRST_MADE_KEY ? 'made' : it)),
  );

const prepared = new WeakSet();

async function startMadeKeysHigh({ database, tables }) {
  if (prepared.has(tables) || dialect === 'postgres' || !tables.some(({ serial }) => serial)) return;
  prepared.add(tables);
  if (dialect === 'sqlite')
    await database.execute(`INSERT INTO sqlite_sequence SELECT name, ${FIRST_MADE_KEY} FROM sqlite_master
      WHERE sql LIKE '%AUTOINCREMENT%' AND name NOT IN (SELECT name FROM sqlite_sequence)`);
  else
    for (const { name } of tables.filter(({ serial }) => serial))
      await database.execute(`ALTER TABLE "${name}" AUTO_INCREMENT = ${FIRST_MADE_KEY}`);
}

/** What the caller gets, and the rows that it can see afterwards. The others have to be as they were. */
async function outcomeOf({ database, schema, tables }, rows, call, run) {
  await replaceRows(tables, rows, database.execute);
  const got = await run().then(
    (answer) => ({ answer }),
    (error) => ({
      error: { code: error.code, message: error instanceof GedaError ? error.message : error.name },
    }),
  );
  const after = await readRows(tables, database.execute);
  const part = (all, theirs) =>
    Object.fromEntries(
      tables.map(({ name }) => [
        name,
        all[name].filter((row) => isTheirs(schema, all, name, row) === theirs),
      ]),
    );
  // A book that is deleted takes its join rows along, whoever owns their other ends.
  const links = schema.root.relations.find(({ kind }) => kind === 'links');
  const [own] = joinSidesOf(schema.root, links);
  const theirs = part(rows, true);
  theirs[links.table] = theirs[links.table].filter((it) => linkedRow(after, it, own));
  assert.deepEqual(differences(tables, { rows: theirs }, part(after, true)), [], "The other's rows changed");
  if (got.error || call === 'sendBack')
    assert.deepEqual(differences(tables, { rows }, after), [], 'Rows changed');
  if (call === 'sendBack') assert.match(got.error?.code ?? 'NO_ROW', /NO_ROW/, got.error?.message);
  const seen = Object.values<any>(part(after, false)).map((all) =>
    all.map((row) => JSON.stringify(withoutMadeKeys(row))).sort(),
  );
  return { ...withoutMadeKeys(got), own: seen };
}

async function judgeCase(setting, dice: (part: number) => Dice, { isRare }) {
  const { database, support, schema, can } = setting;
  await startMadeKeysHigh(setting);
  const call =
    isRare || dice(10).oneIn(2)
      ? dice(3).pick(...Object.keys(CALLS))
      : dice(3).pick(...Object.keys(MORE_CALLS));
  const rows = drawOwners(schema, randomRows(schema, dice(0), can), dice(4), call !== 'sendBack');
  const dto = randomMapping(schema, database.entities, dice(1));
  const body = randomBody(dto, rows, dice(2), ['create', 'replace'].includes(call) ? call : 'patch');
  // The application's own code finds rows without the filter, and so learns which keys there are.
  const way = dice(5).pick('plain', 'plain', 'hook', 'retriever');
  const hook = way === 'hook' ? randomHook(setting, rows, dto, dice(6)) : undefined;
  const retriever = {
    retrieveByPrimaryKey: (...[type, entity, key]) =>
      database.plugin.retriever.retrieveByPrimaryKey(type, entity, key),
  };
  const options = way === 'retriever' ? { adapters: { retriever } } : hook?.options;
  const others = withOtherRowsOfTheirs(schema, rows, dice(7), way === 'plain');

  const key = keyOf(schema.root, rows[schema.root.name][dice(8).oneIn(8) ? 1 : 0]);
  const run = { ...CALLS, ...MORE_CALLS }[call]({
    schema,
    rows,
    support,
    books: new DtoRepository<any>(support, dto.type),
    dto,
    key,
    body,
    options,
    dice: dice(9),
  });
  try {
    const [one, other] = [
      await outcomeOf(setting, rows, call, run),
      await outcomeOf(setting, others, call, run),
    ];
    if (isExcused(one) || isExcused(other)) return [call, 'excused'];
    assert.deepEqual(one, other);
    return [call, one.error ? 'refused' : 'served'];
  } catch (error) {
    const context = [
      describeSchema(schema),
      describeMapping(dto),
      JSON.stringify(rows),
      JSON.stringify(others),
    ];
    const owners = schema.tables.map(({ name, owner }) => `${name}: ${owner}`);
    throw new Error(
      [error.message, `${call} ${hook?.name ?? way}: ${JSON.stringify(body)}`, owners, ...context].join('\n'),
      { cause: error },
    );
  }
}

/**
 * Draws schemas, rows, mappings and calls for two tenants. Each call runs twice, with other rows of the second tenant.
 * The first has to get the same both times, errors included, and to change none of the second's rows.
 */
export function itKeepsTenantsIsolated(title, subject) {
  itHoldsForDrawnCases(
    title,
    { ...subject, cases: dialect === 'sqlite' ? 160 : 60 },
    {
      drawSchema: randomTenantSchema,
      unique: false,
      supportOf(plugin, { tables }, entities) {
        const filters = new Map(tables.map(({ name, owner }) => [entities[name], owner && { [owner]: 1 }]));
        return new DtoSupport({ orm: plugin, rowFilter: (type) => filters.get(type) as any });
      },
      judgeCase,
      checkTally(tally, count) {
        expect(sumOf(tally, 'served')).toBeGreaterThan(count / 3);
        expect(sumOf(tally, 'excused')).toBeLessThan(count / 6);
      },
    },
  );
}
