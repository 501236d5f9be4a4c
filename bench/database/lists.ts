import assert from 'node:assert/strict';
import { DtoCount, DtoRepository, DtoSupport, FieldsOf } from 'nestjs-geda';
import { formatRatio } from '../chart.js';
import { checkAgreement, type Race, timeCallByCall } from '../timing.js';
import { PAGE, type SaleJson, type SalesQuery, type Shop } from './shop.js';
import { costOf } from './statements.js';

// Filters, scrolling and counts on a large table.

export const LISTS_HEAD = ['Call', 'Contestant', 'Time', 'Ratio'];

const TILLS = 1000;

/** Each till has the same share of the sales, and the first customer a tenth. Two sales share each second. */
export function fillSales(rows: number): string {
  return `
    INSERT INTO sales (id, till, cents, "soldAt", "customerId")
      SELECT n, n % ${TILLS}, n::bigint * 7919 % 997, timestamptz '2026-01-01Z' + n / 2 * interval '1 second',
        CASE WHEN n % 10 = 0 THEN 1 ELSE 2 + n % 99 END
      FROM generate_series(1, ${rows}) n;
    CREATE INDEX ON sales (till, "soldAt", id);
    CREATE INDEX ON sales ("soldAt", id);
    CREATE INDEX ON sales ("customerId")`;
}

const queryOf = (turn: number): SalesQuery => ({ till: (turn * 37) % TILLS, leastCents: 300 });

/** The rows of the table for one ORM, which has `size` sales. */
export async function lists(
  name: string,
  shop: Shop,
  size: number,
  onlyChecks: boolean,
): Promise<string[][]> {
  const support = new DtoSupport({ orm: shop.orm });
  class SaleDto extends FieldsOf(shop.Sale as new () => SaleJson, {
    readOnly: ['id', 'till', 'cents', 'soldAt'],
  }) {}
  class CustomerDto extends FieldsOf(shop.Customer as new () => { id: number }, { readOnly: ['id'] }) {
    @DtoCount() readonly sales!: number;
  }
  const [sales, customers] = [new DtoRepository(support, SaleDto), new DtoRepository(support, CustomerDto)];
  const { paginatedSales } = shop;

  const filtered: Race = {
    title: `A filtered page, on ${name}`,
    contestants: {
      'hand-written': () => (turn) => shop.sales(queryOf(turn)),
      DtoRepository: () => (turn) => {
        const { till, leastCents } = queryOf(turn);
        return sales.find({
          filter: { till, 'cents.gte': leastCents },
          orderBy: ['soldAt', 'id'],
          take: PAGE,
        });
      },
      ...(paginatedSales && { 'nestjs-paginate': () => (turn: number) => paginatedSales(queryOf(turn)) }),
    },
  };
  await checkAgreement(filtered);

  const order = { orderBy: 'soldAt', take: PAGE };
  const beforeLast = await sales.scroll({ ...order, take: 1, filter: { 'id.gte': size - PAGE } });
  const scrolled: Race = {
    title: `A page of a scroll, on ${name}`,
    contestants: {
      'the first': () => () => sales.scroll(order),
      'the last': () => () => sales.scroll({ ...order, after: beforeLast.next as string }),
    },
  };
  const last = await sales.scroll({ ...order, after: beforeLast.next as string });
  assert.deepEqual([last.items.length, last.items.at(-1)?.id, last.next], [PAGE, size, null]);

  const counted = await costOf(async () => assert.equal((await customers.get(1)).sales, size / 10));
  assert.equal(counted.rows, 2, 'A count has to fetch no row but the customer and its number');
  if (onlyChecks) return [];

  const rows = [];
  for (const race of [filtered, scrolled])
    for (const { name: contestant, nanoseconds, ratio } of await timeCallByCall(race, 2000))
      rows.push([race.title, contestant, `${(nanoseconds / 1e6).toFixed(1)} ms`, formatRatio(ratio)]);
  const count = `A count of ${(size / 10).toLocaleString('en')} rows, on ${name}`;
  const [{ nanoseconds }] = await timeCallByCall(
    { title: count, contestants: { DtoRepository: () => () => customers.get(1) } },
    20,
  );
  return [...rows, [count, 'DtoRepository', `${(nanoseconds / 1e6).toFixed(1)} ms`, '']];
}
