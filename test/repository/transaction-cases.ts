import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { rejectionOf } from '../support/helpers.js';

export function itRunsInTransactions({ repositories, rows, allRows, transaction, query, database }) {
  const fifty = Array.from({ length: 50 }, (_, index) => index);

  it("joins the caller's, whether it is passed or current", async () => {
    const current = new AsyncLocalStorage();
    const { orders, customers } = repositories({ plugin: { currentTransaction: () => current.getStore() } });
    const before = await allRows();
    const work = async (handle) => {
      const { id } = await customers.create({ tenant: 1, name: 'Eve' }, { transaction: handle });
      await current.run(handle, () => orders.patch(1, { customerId: id }));
      throw new Error((await orders.get(1, { transaction: handle })).customerName);
    };
    expect((await rejectionOf(transaction(work))).message).toBe('Eve');
    expect(await allRows()).toEqual(before);
    await transaction((handle) => orders.patch(1, { note: 'Kept' }, { transaction: handle }));
    expect(await rows('orders', 'note', '"id" = 1')).toEqual([['Kept']]);
  });

  it('takes the calls that its callbacks make into its own', async () => {
    const { orders, tags } = repositories();
    const audit = (code) => async () => {
      await tags.create({ code, label: (await orders.get(1)).note });
      if (code === 'undone') throw new Error('No');
    };
    await orders.patch(1, { note: 'Seen' }, { onChanges: audit('kept') });
    await rejectionOf(orders.patch(1, { note: 'Lost' }, { onChanges: audit('undone') }));
    expect(await rows('tags', 'code label', '"label" IS NOT NULL')).toEqual([['kept', 'Seen']]);
  });

  it("begins its own through the application's wrapper", async () => {
    let count = 0;
    const undo = database().wrapTransactions(() => count++);
    await repositories().orders.patch(1, { note: 'Wrapped' }).finally(undo);
    expect([count, await rows('orders', 'note', '"id" = 1')]).toEqual([
      database().usesSavepoints ? 0 : 1,
      [['Wrapped']],
    ]);
  });

  it('serves a call that a callback has put off until the transaction is over', async () => {
    const { orders } = repositories();
    let later;
    const putOff = () =>
      setTimeout()
        .then(() => first)
        .then(() => orders.patch(1, { note: 'Later' }));
    const first = orders.patch(1, { note: 'Now' }, { onChanges: () => void (later = putOff()) });
    await first;
    await later;
    expect(await rows('orders', 'note', '"id" = 1')).toEqual([['Later']]);
  });

  it('gives hooks the handle of its transaction', async () => {
    const label = (text, transfer) =>
      query(`UPDATE "tags" SET "label" = '${text}' WHERE "code" = '${text}'`, transfer.transaction);
    const write = (note) =>
      repositories().orders.patch(
        1,
        { note },
        {
          beforeSave: (_order, _changes, transfer) => label('new', transfer),
          async onChanges(_changes, transfer) {
            await label('gift', transfer);
            if (note === 'Lost') throw new Error('No');
          },
        },
      );
    const labels = () => rows('tags', 'label', '"label" IS NOT NULL');
    expect([(await rejectionOf(write('Lost'))).message, await labels()]).toEqual(['No', []]);
    await write('Kept');
    expect(await labels()).toEqual([['gift'], ['new']]);
  });

  it('stores the writes that a hook starts and does not await', async () => {
    const { orders, tags } = repositories();
    const started = [];
    const onChanges = (_changes, { transaction }) => {
      started.push(tags.create({ code: 'soon' }), tags.create({ code: 'same' }, { transaction }));
      started.push(setTimeout(2).then(() => tags.create({ code: 'late' }, { transaction })));
    };
    await orders.patch(1, { note: 'Now' }, { onChanges });
    const failing = () =>
      rejectionOf(orders.patch(2, { note: 'Lost' }, { onChanges: () => Promise.reject(new Error('No')) }));
    await Promise.all([...started, failing(), failing(), failing()]);
    expect(await rows('tags', 'code', `"code" IN ('soon', 'same', 'late')`)).toEqual([
      ['late'],
      ['same'],
      ['soon'],
    ]);
  });

  it.each([
    ['its hook', { note: 'Lost' }, () => Promise.reject(new Error('No'))],
    ['the database', { note: 'Lost', lines: [{ id: 3 }, { productId: 1, quantity: 1 }] }, undefined],
  ])('undoes a write that fails by %s, where a hook catches that', async (_cause, body, onChanges) => {
    const { orders } = repositories();
    await orders.patch(
      1,
      { note: 'Kept' },
      { onChanges: () => rejectionOf(orders.patch(2, body, { onChanges })) },
    );
    expect(await rows('orders', 'id note version', '"id" < 3')).toEqual([
      [1, 'Kept', 2],
      [2, null, 1],
    ]);
  });

  it('lets 50 writers lose no field', async () => {
    const { orders } = repositories();
    const count = (order) => (order.extras = { count: (order.extras?.count ?? 0) + 1 });
    const bodies = {
      10: { note: 'Ten' },
      20: { customerId: 2 },
      30: { tags: ['rush'] },
      40: { lines: [{ id: 1, productId: 3 }] },
    };
    await Promise.all(fifty.map((number) => orders.patch(1, bodies[number] ?? {}, { beforeSave: count })));
    expect(await orders.get(1)).toMatchObject({
      version: 51,
      extras: { count: 50 },
      note: 'Ten',
      customerId: 2,
      tags: ['rush'],
      lines: [{ productId: 3 }],
    });
  });

  it('lets one of 50 writers with one version win', async () => {
    const { orders } = repositories();
    const outcomes = await Promise.allSettled(
      fifty.map((number) => orders.patch(1, { version: 1, lines: [{ productId: 3, quantity: number }] })),
    );
    const codes = outcomes.map((outcome: any) => outcome.reason?.code);
    expect(codes.filter((code) => code !== 'CONFLICT')).toEqual([undefined]);
    expect(await rows('items', 'quantity', '"orderId" = 1')).toEqual([[codes.indexOf(undefined)]]);
  });
}
