// The repository against hand-written code, on the PostgreSQL server that DATABASE_URL names. It makes a database of
// its own. `--check` only checks that the two agree. Any other argument is a pattern for the titles to run.
import 'reflect-metadata';
import { DtoRepository, DtoSupport } from 'nestjs-geda';
import pg from 'pg';
import { formatRatio } from '../chart.js';
import { printTable } from '../table.js';
import { checkAgreement, type Race, timeCallByCall, type Work } from '../timing.js';
import { fillSales, lists, LISTS_HEAD } from './lists.js';
import { playlists } from './playlist.js';
import { orderDtoOf, type OrderJson, PAGE, type Shop, TABLES } from './shop.js';
import { WHOLE_LIFE_HEAD, wholeLife } from './whole-life.js';

const ORMS = { TypeORM: 'typeorm', MikroORM: 'mikro-orm', Prisma: 'prisma/index', Drizzle: 'drizzle' };

/** Gives the first cell, where the SQL is one query. */
async function execute(url: string, sql: string): Promise<unknown> {
  const client = new pg.Client(url);
  await client.connect();
  const result = await client.query<unknown[]>({ text: sql, rowMode: 'array' }).finally(() => client.end());
  return Array.isArray(result) ? undefined : result.rows.at(0)?.[0];
}

/** Changes the note, the customer, a quantity and a product, and replaces the last of ten lines. */
function bodyFor({ version, lines }: OrderJson, turn: number): object {
  const sent = lines.slice(0, -1).map(({ id, productId, quantity }, at) => ({
    id,
    productId: at === 1 ? 1 + (turn % 100) : productId,
    quantity: at === 0 ? 10 + turn : quantity,
  }));
  return {
    version,
    note: `Turn ${turn}`,
    customerId: 1 + (turn % 100),
    lines: [...sent, { productId: 101 + (turn % 100), quantity: 1 }],
  };
}

function racesOf(name: string, shop: Shop): Race[] {
  const orders = new DtoRepository(new DtoSupport({ orm: shop.orm }), orderDtoOf(shop.Order));
  // These two start with the same lines, and lie beyond the pages.
  const patching = (id: number, patch: Shop['patch']) => (): Work => {
    let last: OrderJson | undefined;
    return async (turn) => (last = await patch(id, bodyFor(last ?? (await orders.get(id)), turn)));
  };
  const skipOf = (turn: number): number => (turn % 10) * PAGE;
  return [
    {
      title: `A page of ${PAGE} orders, on ${name}`,
      contestants: {
        'hand-written': () => (turn) => shop.page(skipOf(turn)),
        DtoRepository: () => (turn) => orders.find({ skip: skipOf(turn), take: PAGE }),
      },
    },
    {
      title: `A PATCH, on ${name}`,
      contestants: {
        'hand-written': patching(701, (id, body) => shop.patch(id, body)),
        DtoRepository: patching(841, (id, body) => orders.patch(id, body as object)),
      },
      outcome: (order) => JSON.stringify(order, (key, value: unknown) => (key === 'id' ? undefined : value)),
    },
  ];
}

const server = process.env.DATABASE_URL;
if (server === undefined) throw new Error('Run it as: .ci/with-postgres npm run bench:database');
const [filter = ''] = process.argv.slice(2);
const onlyChecks = filter === '--check';
const database = `bench_${process.pid}`;
const url = new URL(database, server).href;
await execute(server, `CREATE DATABASE ${database}`);
try {
  await execute(url, TABLES);
  const rows = [['Call', 'Hand-written', 'DtoRepository', 'Ratio']];
  const isWanted = (title: string): boolean => onlyChecks || new RegExp(filter).test(title);
  const listed = [LISTS_HEAD];
  const sales = onlyChecks ? 5000 : 1_000_000;
  if (Object.keys(ORMS).some((name) => isWanted(`Large lists, on ${name}`))) {
    await execute(url, fillSales(sales));
    await execute(url, 'VACUUM ANALYZE sales');
  }
  const wholeLives = [WHOLE_LIFE_HEAD];
  for (const [name, file] of Object.entries(ORMS)) {
    const shop = await ((await import(`./${file}.js`)) as { open(url: string): Promise<Shop> }).open(url);
    for (const race of racesOf(name, shop).filter(({ title }) => isWanted(title))) {
      await checkAgreement(race);
      if (onlyChecks) continue;
      const timings = await timeCallByCall(race, race.title.includes('PATCH') ? 500 : 100);
      rows.push([
        race.title,
        ...timings.map(({ nanoseconds }) => `${(nanoseconds / 1e6).toFixed(1)} ms`),
        formatRatio(timings[1].ratio),
      ]);
      await execute(url, 'UPDATE orders SET version = 1 WHERE id IN (701, 841)');
    }
    if (isWanted(`Links and bulk writes, on ${name}`))
      wholeLives.push(...(await wholeLife(name, shop, (sql) => execute(url, sql), onlyChecks)));
    if (isWanted(`Large lists, on ${name}`)) listed.push(...(await lists(name, shop, sales, onlyChecks)));
    await shop.close();
  }
  console.log('The outputs agree.');
  if (rows.length > 1) printTable(rows);
  if (!onlyChecks && wholeLives.length > 1) printTable(wholeLives);
  if (listed.length > 1) printTable(listed);
  if (!onlyChecks && new RegExp(filter).test('One entry changed')) printTable(await playlists(url));
} finally {
  await execute(server, `DROP DATABASE ${database} WITH (FORCE)`);
}
