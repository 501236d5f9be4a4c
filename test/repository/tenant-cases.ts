import { expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference, DtoRepository, MappingError } from 'nestjs-geda/core';
import { rejectionOf } from '../support/helpers.js';

export function itKeepsTenantsApart({ repositories, rows, allRows, where, execute, entities, OrderDto }) {
  const { Customer, Product, Order, Item } = entities;
  const rowFilter = (type, { locals }) =>
    [Customer, Product, Order].includes(type) ? { tenant: locals.tenant } : undefined;
  const of = (tenant) => repositories({ rowFilter, perCall: () => ({ locals: { tenant } }) });

  it("shows no other tenant's row, whatever the condition or the key says", async () => {
    const { orders } = of(2);
    const page = await orders.find({ where: where.noteIs('First', 'Second'), take: 1 });
    expect([page.items.map(({ id }) => id), page.total, (await orders.find({ skip: 5 })).total]).toEqual([
      [3],
      1,
      1,
    ]);
    expect([await orders.findOne(1), await orders.findOne({ id: 1, tenant: 1 })]).toEqual([null, null]);
  });

  it("writes no other tenant's row, and links to none", async () => {
    const { orders, customers, support } = of(1);
    const before = await allRows();
    const writes = [
      () => orders.patch(3, { note: 'Mine' }),
      () => orders.replace(3, { customerId: 1 }),
      () => orders.patch(1, { customerId: 3 }),
      () => orders.create({ customerId: 1, lines: [{ productId: 4, quantity: 1 }] }),
      () => orders.patch(1, { lines: [{ id: 4 }] }),
      () => customers.patch(1, { orderIds: [1, 3] }),
      () => support.assembleEntityAsync({ customerId: 3 }, Order, { dtoClass: OrderDto }),
      () => customers.patch(1, { tenant: 2 }),
      () => customers.create({ name: 'Eve', tenant: 2 }),
    ];
    const codes = [];
    for (const write of writes) codes.push((await rejectionOf(write())).code);
    expect(codes.join(' ')).toBe(
      'NO_ROW NO_ROW NOT_FOUND NOT_FOUND UNKNOWN_KEY NOT_FOUND NOT_FOUND INVALID_VALUE INVALID_VALUE',
    );
    expect(await allRows()).toEqual(before);
  });

  it('gives a new row its values, and lets a stored one keep them', async () => {
    const { orders, customers } = of(2);
    const customer = await customers.create({ name: 'Eve' });
    const { id } = await orders.create({ customerId: customer.id });
    await customers.replace(customer.id, { name: 'Eva', orderIds: [id] });
    await customers.patch(customer.id, { tenant: '2' });
    expect([
      await rows('customers', 'tenant name', `"id" = ${customer.id}`),
      await rows('orders', 'tenant', `"id" = ${id}`),
    ]).toEqual([[[2, 'Eva']], [[2]]]);
  });

  it('follows foreign keys to the row that has the tenant', async () => {
    @Dto(() => Item)
    class ItemDto {
      @DtoField({ readOnly: true }) id;
      @DtoField() quantity;
      @DtoReference('order') orderId;
    }
    await execute('UPDATE "orders" SET "tenant" = 9');
    const paths = new Map([
      [Order, 'customer.tenant'],
      [Item, 'order.customer.tenant'],
    ]);
    const { support, orders } = repositories({
      rowFilter: (type) => (paths.has(type) ? { [paths.get(type)!]: 1 } : undefined),
    });
    const items = new DtoRepository<any>(support, ItemDto);
    const page = await items.find({ take: 2, orderBy: '-id' });
    expect([page.items.map(({ id }) => id), page.total, await orders.findOne(3)]).toEqual([[3, 2], 3, null]);
    expect((await orders.find({ where: where.noteIs('First') })).total).toBe(1);

    const before = await allRows();
    const codes = [];
    for (const write of [
      () => orders.patch(3, { customerId: 1 }),
      () => items.patch(4, { quantity: 9 }),
      () => items.patch(2, { orderId: 3 }),
      () => support.assembleEntityAsync({ orderId: 3 }, Item, { dtoClass: ItemDto }),
      () => orders.patch(1, { customerId: 3 }),
      () => orders.create({ customerId: 3 }),
    ])
      codes.push((await rejectionOf(write())).code);
    expect(codes.join(' ')).toBe('NO_ROW NO_ROW NOT_FOUND NOT_FOUND INVALID_VALUE INVALID_VALUE');
    expect(await allRows()).toEqual(before);

    const { id } = await orders.create({ customerId: 1, lines: [{ productId: 1, quantity: 1 }] });
    await orders.patch(id, { customerId: 2, lines: [] });
    await items.patch(2, { orderId: id });
    expect([
      await rows('orders', 'customerId', `"id" = ${id}`),
      await rows('items', 'id', `"orderId" = ${id}`),
    ]).toEqual([[[2]], [[2]]]);
  });

  it("gives a new row the link that a path to the linked row's key names", async () => {
    const { orders } = repositories({
      rowFilter: (type) => (type === Order ? { 'customer.id': 2 } : undefined),
    });
    const { id } = await orders.create({});
    expect((await orders.find()).items.map((order) => [order.id, order.customerId])).toEqual([
      [2, 2],
      [id, 2],
    ]);
  });

  it.each([
    [{ customer: { tenant: 1 } }, "{ 'customer.tenant': value }"],
    [{ 'items.cost': 70 }, "can only follow an entity's own foreign keys"],
  ])('says what to write in place of %j', async (values, advice) => {
    expect((await rejectionOf(repositories({ rowFilter: () => values }).orders.find())).message).toContain(
      advice,
    );
  });

  it('refuses a value that is undefined or no plain one, and a name that is no column', async () => {
    const misnamed = repositories({ rowFilter: () => ({ tennant: 1 }) });
    for (const { orders } of [of(undefined), of({ not: 0 }), of([1, 2]), misnamed])
      for (const call of [() => orders.find(), () => orders.get(1), () => orders.create({ customerId: 1 })])
        expect(await rejectionOf(call())).toBeInstanceOf(MappingError);
    expect(await of('1 OR 1 = 1').orders.find()).toEqual({ items: [], total: 0 });
  });
}
