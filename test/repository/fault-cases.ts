import { setTimeout } from 'node:timers/promises';
import { expect, it } from '@jest/globals';

const FAULTS = {
  fails: 'SELECT 1 / 0 FROM no_such_table',
  'has its connection killed': 'SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(5)',
};

/** `subject.pg` is the driver that the ORM uses. PostgreSQL itself then fails in place of one statement. */
export function itSurvivesFaults({ repositories, allRows, execute, takeWholePool, pg, where }) {
  async function withFault(position, fault, work) {
    const { query } = pg.Client.prototype;
    let [count, lasts] = [0, false];
    pg.Client.prototype.query = function (statement, ...rest) {
      const sql = statement.text ?? statement;
      // A COMMIT that the server never got leaves the transaction open, which no real failure does.
      const isSpared = fault === FAULTS.fails && /^commit/i.test(sql);
      // A row that cannot step aside is tried with another value, so the fault has to outlast its savepoint.
      lasts ||= count > position && /^rollback to/i.test(sql);
      const isHit = !isSpared && (count++ === position || (lasts && !/^(rollback|release)/i.test(sql)));
      if (!isHit) return query.call(this, statement, ...rest);
      return query.call(this, fault, ...rest.filter((it) => typeof it === 'function'));
    };
    try {
      return await work().then(
        () => 'stored',
        () => 'failed',
      );
    } finally {
      pg.Client.prototype.query = query;
      // A pool learns of a dead connection a moment after the statement has failed.
      if (fault !== FAULTS.fails) await setTimeout(20);
    }
  }

  it.each(Object.entries(FAULTS))(
    'changes no row and leaks no connection when any one statement %s',
    async (_how, fault) => {
      const { orders } = repositories();
      const before = await allRows();
      const body = {
        note: 'New',
        customerId: 2,
        tags: ['rush'],
        lines: [
          { id: 1, quantity: 3 },
          { productId: 3, quantity: 1, remarks: [{ text: 'a' }] },
        ],
      };
      let position = 0;
      for (; (await withFault(position, fault, () => orders.patch(1, body))) === 'failed'; position++)
        expect(await allRows()).toEqual(before);
      expect([position > 12, (await orders.get(1)).version]).toEqual([true, 2]);
      const open = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'`;
      expect(await execute(open)).toEqual([]);
      await takeWholePool();
    },
  );

  const line = { productId: 3, quantity: 1 };
  const swapped = [2, 1].map((productId, at) => ({ id: at + 1, productId }));
  it.each(
    Object.entries({
      delete: (orders) => orders.delete(1),
      deleteMany: (orders) => orders.deleteMany({ where: where.noteIs('First') }),
      link: (orders) => orders.link(1, 'items', [4]),
      unlink: (orders) => orders.unlink(1, 'taggings.tag', ['gift']),
      upsert: (orders) => orders.upsert(9, { lines: [line] }, { set: { customer: 1 } }),
      createMany: (orders) => orders.createMany([1, 2].map((customerId) => ({ customerId, lines: [line] }))),
      'a swap': (orders) => orders.patch(1, { lines: swapped }),
    }),
  )('changes no row when any one statement of %s fails', async (_call, write) => {
    await execute('DELETE FROM "coupons"');
    const [{ orders }, before] = [repositories(), await allRows()];
    let position = 0;
    for (; (await withFault(position, FAULTS.fails, () => write(orders))) === 'failed'; position++)
      expect(await allRows()).toEqual(before);
    expect(position).toBeGreaterThan(4);
    expect(await allRows()).not.toEqual(before);
  });
}
