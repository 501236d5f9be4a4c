import assert from 'node:assert/strict';
import { type CreateOf, DtoRepository, DtoSupport, FieldsOf } from 'nestjs-geda';
import { median } from '../timing.js';
import { orderDtoOf, type OrderJson, type Shop } from './shop.js';
import { type Cost, costOf } from './statements.js';

// How the cost of link, unlink, createMany and deleteMany grows with the rows. Each call is checked against the tables.

export const WHOLE_LIFE_HEAD = ['Call', 'Rows', 'Time', 'Statements', 'Time against the first'];

/** Runs SQL, and gives the first cell of its result. */
type Execute = (sql: string) => Promise<unknown>;

interface Measured extends Cost {
  readonly call: string;
  readonly size: number;
}

/** The sizes and the runs of each. A check needs only enough rows to show a statement for each. */
const SCALES = {
  full: { lists: [15, 15_000], linkRuns: 101, bodies: [100, 1000], deleted: [1000, 10_000], runs: 3 },
  check: { lists: [15, 150], linkRuns: 1, bodies: [2, 20], deleted: [5, 50], runs: 1 },
};
type Scale = (typeof SCALES)['full'];

const LINES = 5;
/** Marks the rows that these measurements make. */
const NOTE = 'Bulk';

async function medianOf(runs: number, run: () => Promise<Cost>): Promise<Cost> {
  const costs = [];
  for (let count = 0; count < runs; count++) costs.push(await run());
  return middleOf(costs);
}

function middleOf(costs: readonly Cost[]): Cost {
  return {
    milliseconds: median(costs.map(({ milliseconds }) => milliseconds)),
    statements: median(costs.map(({ statements }) => statements)),
  };
}

async function linking(shop: Shop, execute: Execute, { lists, linkRuns }: Scale): Promise<Measured[][]> {
  const Customer = shop.Customer as new () => { id: number; name: string };
  class CustomerDto extends FieldsOf(Customer, { readOnly: ['id'], writable: ['name'] }) {}
  const customers = new DtoRepository(new DtoSupport({ orm: shop.orm }), CustomerDto);
  await execute(`
    INSERT INTO products SELECT n, 'Product ' || n, n FROM generate_series(1, ${Math.max(...lists) + 1}) n ON CONFLICT DO NOTHING;
    TRUNCATE "_Favourites";
    INSERT INTO "_Favourites" SELECT id, generate_series(2, size + 1) FROM unnest(ARRAY[${lists.join()}]) WITH ORDINALITY AS lists (size, id);
    ANALYZE products, "_Favourites"`);
  const costs = lists.map(() => ({ link: [] as Cost[], unlink: [] as Cost[] }));
  // The lists take turns, so that neither is the one that warms the code up.
  for (let run = 0; run < linkRuns; run++)
    for (const [at, size] of lists.entries())
      for (const call of ['link', 'unlink'] as const) {
        costs[at][call].push(await costOf(() => customers[call](at + 1, shop.favourites, [1])));
        if (run > 0) continue;
        const count = await execute(`SELECT count(*)::int FROM "_Favourites" WHERE "A" = ${at + 1}`);
        assert.equal(count, call === 'link' ? size + 1 : size);
      }
  return (['link', 'unlink'] as const).map((call) =>
    lists.map((size, at) => ({ call: `\`${call}\``, size, ...middleOf(costs[at][call]) })),
  );
}

async function inBulk(shop: Shop, execute: Execute, { bodies, deleted, runs }: Scale): Promise<Measured[][]> {
  const orders = new DtoRepository(new DtoSupport({ orm: shop.orm }), orderDtoOf(shop.Order));
  const made = `SELECT id FROM orders WHERE note = '${NOTE}'`;
  const linesMade = (): Promise<unknown> =>
    execute(`SELECT count(*)::int FROM lines WHERE "orderId" IN (${made})`);
  const bodiesOf = (size: number): CreateOf<OrderJson>[] =>
    Array.from({ length: size }, (_, at) => ({
      note: NOTE,
      customerId: 1 + (at % 100),
      lines: Array.from({ length: LINES }, (_, line) => ({
        productId: 1 + ((at + line) % 200),
        quantity: 1,
      })),
    })) as CreateOf<OrderJson>[];

  const creating = async (
    call: string,
    size: number,
    create: (all: CreateOf<OrderJson>[]) => Promise<unknown>,
  ): Promise<Measured> => {
    const cost = await medianOf(runs, async () => {
      const all = bodiesOf(size);
      const spent = await costOf(() => create(all));
      assert.equal(await linesMade(), size * LINES);
      await execute(
        `DELETE FROM lines WHERE "orderId" IN (${made}); DELETE FROM orders WHERE note = '${NOTE}'`,
      );
      return spent;
    });
    return { call, size, ...cost };
  };
  const created = [];
  for (const size of bodies)
    created.push(await creating('`createMany`', size, (all) => orders.createMany(all)));
  const looped = await creating('A loop of `create`', bodies[1], async (all) => {
    for (const body of all) await orders.create(body);
  });

  const removed = [];
  for (const size of deleted) {
    const cost = await medianOf(runs, async () => {
      await execute(`
        INSERT INTO orders (note, "customerId") SELECT '${NOTE}', 1 FROM generate_series(1, ${size});
        INSERT INTO lines (quantity, "orderId", "productId") SELECT 1, id, 1 FROM (${made}) made;
        ANALYZE orders, lines`);
      const spent = await costOf(async () =>
        assert.equal(await orders.deleteMany({ where: shop.noteIs(NOTE) as never }), size),
      );
      assert.equal(await execute(`SELECT count(*)::int FROM (${made}) made`), 0);
      return spent;
    });
    removed.push({ call: '`deleteMany`', size, ...cost });
  }
  return [[...created, looped], removed];
}

/** The rows of the table for one ORM. */
export async function wholeLife(
  name: string,
  shop: Shop,
  execute: Execute,
  onlyChecks: boolean,
): Promise<string[][]> {
  const scale = onlyChecks ? SCALES.check : SCALES.full;
  const groups = [...(await linking(shop, execute, scale)), ...(await inBulk(shop, execute, scale))];
  return groups.flatMap((group) =>
    group.map(({ call, size, milliseconds, statements }) => [
      `${call}, on ${name}`,
      size.toLocaleString('en'),
      `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`,
      String(statements),
      `${(milliseconds / group[0].milliseconds).toFixed(1)} ×`,
    ]),
  );
}
