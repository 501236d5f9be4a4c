import { expect, it } from '@jest/globals';
import { Dto, DtoField, MappingError } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';

/** `shop.hook` has what a hook would write on that ORM, to link, add, remove and load. */
export function itTrustsHooks(shop) {
  const { repositories, repositoryOf, refusalOf, rows, execute, entities, hook } = shop;

  @Dto(() => entities.Order)
  class NoteDto {
    @DtoField({ readOnly: true }) id;
    @DtoField() note;
  }

  it('shows the same graph on a create and on any PATCH', async () => {
    await execute('UPDATE "products" SET "price" = "id" + 0.5');
    const { orders } = repositories();
    const seen = [];
    const options = {
      needs: ['items.product.price', 'items.quantity', 'customer.email', 'customer.folders.name', 'coupons'],
      beforeSave(order) {
        const items = [...order.items];
        order.margin = items.reduce((sum, it) => sum + it.quantity * 2 * Number(it.product.price), 0);
        seen.push([
          order.customer.email ?? null,
          [...order.customer.folders].map((it) => it.name),
          [...order.coupons].length,
          items.map((it) => [...it.remarks].length),
        ]);
      },
    };
    await execute('UPDATE "folders" SET "customerId" = 2 WHERE "id" = 5');
    const margins = [];
    for (const write of [
      () => orders.create({ customerId: 2 }, options),
      () => orders.create({ customerId: 1, lines: [{ productId: 3, quantity: 2 }] }, options),
      () => orders.patch(1, {}, options),
      () =>
        orders.patch(
          1,
          {
            customerId: 2,
            lines: [
              { id: 1, productId: 3 },
              { productId: 2, quantity: 1 },
            ],
          },
          options,
        ),
    ])
      margins.push(...(await rows('orders', 'margin', `"id" = ${(await write()).id}`)));
    expect(margins).toEqual([[0], [14], [11], [19]]);
    expect(seen).toEqual([
      [null, ['d'], 0, []],
      ['zoe@example.com', [], 0, [0]],
      ['zoe@example.com', [], 1, [1, 1]],
      [null, ['d'], 1, [1, 0]],
    ]);
  });

  it("shows it no other tenant's row, and a new row with its tenant", async () => {
    const rowFilter = (type) =>
      ({ [entities.Item.name]: { cost: 70 }, [entities.Order.name]: { tenant: 1 } })[type.name];
    const seen = [];
    const options = {
      needs: ['tenant', 'customer.orders.items'],
      beforeSave: (order) =>
        seen.push(
          order.tenant,
          [...order.customer.orders].flatMap((it) => [...it.items]).map(({ id }) => id),
        ),
    };
    await repositories({ rowFilter }).orders.create({ customerId: 1 }, options);
    expect(seen).toEqual([1, [1]]);
  });

  it('names a need that the entity lacks', async () => {
    const write = () => repositories().orders.patch(1, {}, { needs: 'items.prodcut', beforeSave() {} });
    expect((await refusalOf(write)).message).toContain('Did you mean "product"?');
  });

  it('lets what it sets win over the body', async () => {
    const { orders } = repositories();
    const beforeSave = async (order, _changes, transfer) => {
      order.note = 'Hook';
      await hook.link(order, 'customer', entities.Customer, 3, transfer);
      hook.remove(order, 'items', (item) => item.quantity === 9);
    };
    const body = { note: 'Body', customerId: 2, lines: [{ id: 1, quantity: 9 }, { id: 2 }] };
    await orders.patch(1, body, { beforeSave });
    const { id } = await orders.create({ ...body, lines: [{ productId: 1, quantity: 9 }] }, { beforeSave });
    expect(await rows('orders', 'note customerId', `"id" IN (1, ${id})`)).toEqual([
      ['Hook', 3],
      ['Hook', 3],
    ]);
    expect(await rows('items', 'id', `"orderId" IN (1, ${id})`)).toEqual([[2]]);
  });

  it('stores a link, and a list that it needs, where the DTO maps neither', async () => {
    const notes = repositoryOf(NoteDto);
    const beforeSave = async (order, _changes, transfer) => {
      await hook.link(order, 'customer', entities.Customer, 2, transfer);
      const item = hook.add(order, 'items', entities.Item, { quantity: 7 });
      await hook.link(item, 'product', entities.Product, 3, transfer);
    };
    await notes.patch(1, {}, { needs: 'items', beforeSave });
    const { id } = await notes.create({}, { beforeSave });
    expect(await rows('orders', 'customerId', `"id" IN (1, ${id})`)).toEqual([[2], [2]]);
    expect(await rows('items', 'orderId productId', '"quantity" = 7')).toEqual([
      [1, 3],
      [id, 3],
    ]);
  });

  it('stores an item for a list that it has not loaded, or refuses it', async () => {
    const beforeSave = async (order, _changes, transfer) =>
      hook.link(
        hook.add(order, 'items', entities.Item, { quantity: 7 }),
        'product',
        entities.Product,
        3,
        transfer,
      );
    const outcome = await repositoryOf(NoteDto)
      .patch(1, {}, { beforeSave })
      .then(
        () => 'stored',
        ({ message }) => message,
      );
    const quantities = (await rows('items', 'quantity', '"orderId" = 1')).flat();
    expect([outcome, quantities]).toEqual(
      hook.addsToUnloaded
        ? ['stored', [1, 2, 7]]
        : [expect.stringMatching(/\.items, which cannot be stored.* needs/), [1, 2]],
    );
  });

  it('takes a list that the hook has only loaded for no change', async () => {
    const beforeSave = async (order, _changes, transfer) =>
      (order.margin = (await hook.load(order, 'items', entities.Item, transfer)).length);
    await repositoryOf(NoteDto).patch(1, {}, { beforeSave });
    expect([await rows('orders', 'margin', '"id" = 1'), await rows('items', 'id', '"orderId" = 1')]).toEqual([
      [[2]],
      [[1], [2]],
    ]);
  });

  it.each([
    [
      'a row that the write only links to',
      (order) => ([...order.items][0].product.name = 'Lost'),
      /\.name, which cannot be stored. The write only links/,
    ],
    [
      'null for a column that takes none',
      (order) => (order.margin = null),
      /\.margin, which cannot be stored/,
    ],
    ['another key', (order) => (order.id = 77), /\.id, which cannot be stored/],
    [
      'another tenant',
      (order) => (order.tenant = 2),
      /\.tenant, which cannot be stored. This value is fixed/,
    ],
    ...(dialect === 'sqlite'
      ? []
      : [
          [
            'a text that is too long',
            (order) => (order.note = 'x'.repeat(41)),
            /\.note, which cannot be stored/,
          ],
          [
            'a number that is too large',
            (order) => (order.margin = 2 ** 40),
            /\.margin, which cannot be stored/,
          ],
        ]),
  ] as any[])("refuses %s as the application's mistake", async (_what, beforeSave, message) => {
    const { orders } = repositories({
      rowFilter: (type) => (type === entities.Order ? { tenant: 1 } : undefined),
    });
    const error = await refusalOf(() => orders.patch(1, { extras: { a: 1 } }, { beforeSave }));
    expect([error instanceof MappingError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });

  it('keeps the stored value where it takes back what the body has set', async () => {
    await repositories().orders.patch(
      1,
      { note: 'Body', extras: 1 },
      { beforeSave: (order) => (order.note = undefined) },
    );
    expect(await rows('orders', 'note', '"id" = 1')).toEqual([['First']]);
  });

  it('tells it no old value of a write-only field', async () => {
    @Dto(() => entities.Customer)
    class SecretDto {
      @DtoField({ writeOnly: true }) name;
    }
    let changes;
    await repositoryOf(SecretDto).patch(1, { name: 'New' }, { onChanges: (all) => (changes = all) });
    expect(changes).toEqual([{ path: 'name', kind: 'set', to: 'New' }]);
  });
}
