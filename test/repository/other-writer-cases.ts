import { setTimeout } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { Dto, DtoField, DtoRepository } from 'nestjs-geda/core';
import { embedded } from '../support/database-server.js';
import { deferred, rejectionOf } from '../support/helpers.js';

/** A write goes by the rows as they are, and by no cache or snapshot of them. */
export function itSeesOtherWriters({ repositories, rows, execute, transaction, entities }) {
  it('stores a value, and then the former one', async () => {
    const { orders } = repositories();
    for (const [note, quantity, tag] of [
      ['a', 5, 'new'],
      ['b', 6, 'rush'],
      ['a', 5, 'new'],
    ]) {
      const body = { note, lines: [{ id: 1, quantity }], tags: [tag] };
      expect([await orders.patch(1, body), await orders.get(1)]).toMatchObject([body, body]);
      expect([
        await rows('orders', 'note', '"id" = 1'),
        await rows('items', 'quantity', '"id" = 1'),
        await rows('taggings', 'tagCode'),
      ]).toEqual([[[note]], [[quantity]], [[tag]]]);
    }
  });

  it('takes null for no change where a column has none', async () => {
    expect((await repositories().orders.patch(2, { note: null })).version).toBe(1);
  });

  it('links to no row that has gone since it was last found', async () => {
    const { orders } = repositories();
    await orders.patch(2, { tags: ['rush'] });
    await orders.patch(2, { tags: [] });
    await execute(`DELETE FROM "tags" WHERE "code" = 'rush'`);
    expect((await rejectionOf(orders.patch(2, { tags: ['rush'] }))).code).toBe('NOT_FOUND');
  });

  if (embedded) return;

  it("sees what was committed after the first read of the caller's transaction", async () => {
    const rowFilter = (type) => (type === entities.Order ? { 'customer.name': 'Ada' } : undefined);
    const answer = await transaction(async (handle) => {
      await repositories().orders.get(1, { transaction: handle });
      await execute(`INSERT INTO "taggings" ("orderId", "tagCode") VALUES (1, 'rush')`);
      await execute(`INSERT INTO "remarks" ("id", "itemId", "text") VALUES (3, 1, 'Late')`);
      await execute(`INSERT INTO "products" ("id", "tenant", "name") VALUES (5, 1, 'Fig')`);
      await execute(`UPDATE "customers" SET "name" = 'Ada' WHERE "id" = 1`);
      const body = { tags: ['gift'], lines: [{ id: 1, productId: 5, remarks: [{ id: 1 }] }] };
      return repositories({ rowFilter }).orders.patch(1, body, { transaction: handle });
    });
    expect(answer).toMatchObject({ customerName: 'Ada', tags: ['gift'], lines: [{ productName: 'Fig' }] });
    expect([await rows('taggings', 'tagCode'), await rows('remarks', 'id')]).toEqual([[['gift']], [[1]]]);
  });

  it('stores the later of two writes to a row that their parents share', async () => {
    @Dto(() => entities.Order)
    class SaleDto {
      @DtoField('customer.name') customerName;
    }
    const sales = new DtoRepository<any>(repositories().support, SaleDto);
    await execute('UPDATE "orders" SET "customerId" = 1');
    const hasWritten = deferred();
    const onChanges = () => (hasWritten.resolve(), setTimeout(200));
    const first = sales.patch(1, { customerName: 'Eve' }, { onChanges });
    await hasWritten.promise;
    const answers = await Promise.all([first, sales.patch(2, { customerName: 'Zoe' })]);
    expect(answers).toEqual([{ customerName: 'Eve' }, { customerName: 'Zoe' }]);
    expect(await rows('customers', 'name', '"id" = 1')).toEqual([['Zoe']]);
  });
}
