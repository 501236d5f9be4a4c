import { setTimeout } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';
import { deferred } from '../support/helpers.js';

/** The pool has three connections. */
const WRITERS = [0, 1, 2, 3, 4, 5];

const outcomesOf = async (writes) =>
  (await Promise.allSettled(writes)).map((it: any) =>
    it.status === 'fulfilled' ? 'stored' : it.reason.code,
  );

export function itEndsEveryCall(shop) {
  const { repositories, repositoryOf, rows, allRows, execute, query, takeWholePool, entities } = shop;
  const plainQuery = () => setTimeout(20).then(() => query('SELECT 1'));
  const afterQuery = (value) => plainQuery().then(() => value);
  const byKey = (_type, type, key, transfer) =>
    afterQuery(shop.plugin().retriever).then((it) => it.retrieveByPrimaryKey(type, type, key, transfer));

  it.each([
    ['a converter of the body', { converter: { convertToEntity: afterQuery, convertToDto: (it) => it } }],
    ['a converter of the answer', { converter: { convertToEntity: (it) => it, convertToDto: afterQuery } }],
    ['a retriever', { retriever: { retrieveByPrimaryKey: byKey } }],
    ['beforeSave', { options: { beforeSave: plainQuery } }],
    ['onChanges', { options: { onChanges: plainQuery } }],
    ['beforeSave, through the repository', { options: { beforeSave: () => repositories().orders.find() } }],
  ])('stores every write that has a query in %s', async (_where, { converter, retriever, options }: any) => {
    @Dto(() => entities.Order)
    class SaleDto {
      @DtoField({ converter }) note;
      @DtoReference({ value: 'customer', retriever }) customerId;
    }
    const sales = repositoryOf(SaleDto);
    await Promise.all(WRITERS.map(() => sales.create({ note: 'Busy', customerId: 2 }, options)));
    expect(await rows('orders', 'customerId', `"note" = 'Busy'`)).toEqual(WRITERS.map(() => [2]));
    await takeWholePool();
  });

  it('ends a deadlock as a conflict of one write, and stores the other', async () => {
    const { orders } = repositories();
    const locked = [deferred(), deferred()];
    const write = (own, other) =>
      orders.patch(
        own,
        { note: `By ${own}` },
        {
          async onChanges() {
            locked[own - 1].resolve();
            await locked[other - 1].promise;
            await orders.patch(other, { note: `By ${own}` });
          },
        },
      );
    const outcomes = await outcomesOf([write(1, 2), write(2, 1)]);
    const note = `By ${outcomes.indexOf('stored') + 1}`;
    expect(outcomes.toSorted()).toEqual(['CONFLICT', 'stored']);
    expect(await rows('orders', 'note version', '"id" < 3')).toEqual([
      [note, 2],
      [note, 2],
    ]);
    await takeWholePool();
  });

  it('stores each write whole or not at all, where a hook catches a deadlock', async () => {
    const { orders, tags } = repositories();
    const write = (number) =>
      orders.patch(
        1 + (number % 2),
        { note: `No. ${number}` },
        {
          async onChanges() {
            await setTimeout(30);
            await orders.patch(2 - (number % 2), {}).catch(() => undefined);
            await tags.create({ code: `tag ${number}` });
          },
        },
      );
    const outcomes = await outcomesOf(WRITERS.map(write));
    const stored = WRITERS.filter((number) => outcomes[number] === 'stored');
    expect(outcomes.filter((it) => it !== 'stored' && it !== 'CONFLICT')).toEqual([]);
    expect(await rows('tags', 'code', `"code" LIKE 'tag %'`)).toEqual(stored.map((it) => [`tag ${it}`]));
    expect((await rows('orders', 'version', '"id" < 3')).reduce((sum, [it]) => sum + it, 0)).toBe(
      2 + stored.length,
    );
    await takeWholePool();
  });

  it.each(['beforeSave', 'onChanges'])(
    'changes no row where the connection is killed in %s',
    async (hook) => {
      const { orders } = repositories();
      const before = await allRows();
      const kill =
        dialect === 'postgres'
          ? 'SELECT pg_terminate_backend(pg_backend_pid())::text'
          : 'KILL CONNECTION_ID()';
      const options = {
        [hook]: (...args) => query(kill, args.at(-1).transaction).catch(() => setTimeout(20)),
      };
      const outcomes = await outcomesOf(
        WRITERS.map((number) => orders.patch(1 + (number % 2), { note: 'Lost', tags: ['rush'] }, options)),
      );
      expect([outcomes.includes('stored'), await allRows()]).toEqual([false, before]);
      await takeWholePool();
    },
  );

  if (dialect === 'postgres')
    it('takes a serialization failure for a conflict', async () => {
      const late = shop.transaction(async (transaction) => {
        await query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ', transaction);
        await query('SELECT 1 FROM "orders"', transaction);
        await execute('UPDATE "orders" SET "margin" = 3');
        await repositories().orders.patch(1, { note: 'Late' }, { transaction });
      });
      expect(await outcomesOf([late])).toEqual(['CONFLICT']);
    });
}
