import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoCount, DtoExists, DtoField, schemaOf } from 'nestjs-geda/core';
import { json, rejectionOf } from '../support/helpers.js';
import { jsonSchemaOf } from '../support/schemas.js';

export function itCounts(shop) {
  const { Customer, Order, Item, Folder } = shop.entities;
  const byProduct = { match: ({ locals }) => ({ product: locals.product }) };

  @Dto(() => Item)
  class LineDto {
    @DtoField({ readOnly: true }) id;
    @DtoCount('remarks') remarks;
  }

  @Dto(() => Order)
  class OrderDto {
    @DtoField({ readOnly: true }) id;
    @DtoCount('items') size;
    @DtoExists('items', byProduct) hasProduct;
    @DtoCount('coupons') coupons;
    @DtoCount('customer.orders') ofCustomer;
    @DtoCount('taggings', { groups: ['staff'] }) tags;
  }

  @Dto(() => Customer)
  class CustomerDto {
    @DtoField({ readOnly: true }) id;
    @DtoCount() orders;
    @DtoCount('orders', { match: () => ({ note: null }) }) unnoted;
  }

  const all = async (dto, options = {}, support?) =>
    json((await shop.repositoryOf(dto, support).find({ orderBy: 'id', ...options })).items);
  const grouped = (statements) => statements.filter((sql) => /group by/i.test(sql));

  it('counts the items of each row, by what the caller matches', async () => {
    await shop.execute('UPDATE "orders" SET "customerId" = 1 WHERE "id" = 2');
    expect(await all(OrderDto, { locals: { product: 2 }, groups: ['staff'] })).toEqual([
      { id: 1, size: 2, hasProduct: true, coupons: 1, ofCustomer: 2, tags: 2 },
      { id: 2, size: 1, hasProduct: false, coupons: 1, ofCustomer: 2, tags: 0 },
      { id: 3, size: 1, hasProduct: false, coupons: 0, ofCustomer: 1, tags: 0 },
    ]);
    expect((await all(CustomerDto)).map(({ orders, unnoted }) => [orders, unnoted])).toEqual([
      [2, 1],
      [0, 0],
      [1, 0],
    ]);
  });

  it.each([undefined, 'tea', 2 ** 40])('matches no item for the value %p', async (product) => {
    expect((await all(OrderDto, { locals: { product } })).map((it) => it.hasProduct)).toEqual([
      false,
      false,
      false,
    ]);
  });

  it('asks once for each field that the caller can read, about the rows of the page, and loads no item', async () => {
    const statements = await shop.sqlOf(() => all(OrderDto, { locals: { product: 1 }, take: 2 }));
    expect(grouped(statements)).toHaveLength(4);
    expect(grouped(statements).every((sql) => / in \([^,)]+, ?[^,)]+\)/i.test(sql))).toBe(true);
    expect(
      statements.filter((sql) => /\b(items|coupons|taggings)\b/.test(sql) && !/group by/i.test(sql)),
    ).toEqual([]);
  });

  it('counts at any depth, with one query for all the levels of a tree', async () => {
    @Dto(() => Order)
    class WithLinesDto {
      @DtoCollection({ value: 'items', dto: () => LineDto, matchBy: 'id' }) lines;
    }
    @Dto(() => Folder)
    class TreeDto {
      @DtoCount('children') size;
      @DtoExists('children') isOpen;
      @DtoCollection({ dto: () => TreeDto, readOnly: true }) children;
    }
    await shop.execute('UPDATE "remarks" SET "itemId" = 1');
    expect(json(await shop.repositoryOf(WithLinesDto).get(1)).lines).toEqual([
      { id: 1, remarks: 2 },
      { id: 2, remarks: 0 },
    ]);
    let tree;
    const statements = await shop.sqlOf(async () => (tree = json(await shop.repositoryOf(TreeDto).get(1))));
    expect(tree).toEqual({
      size: 2,
      isOpen: true,
      children: [
        { size: 1, isOpen: true },
        { size: 0, isOpen: false },
      ],
    });
    expect(grouped(statements)).toHaveLength(1);
  });

  it("leaves out soft-deleted rows and other tenants'", async () => {
    await shop.execute('UPDATE "coupons" SET "deletedAt" = CURRENT_TIMESTAMP WHERE "orderId" = 1');
    await shop.execute('UPDATE "orders" SET "customerId" = 1 WHERE "id" = 3');
    const tenants = new Map<unknown, object>([
      [Order, { tenant: 1 }],
      [Item, { 'product.tenant': 1 }],
    ]);
    await shop.execute('UPDATE "items" SET "productId" = 4 WHERE "id" = 2');
    const [first] = await all(OrderDto, {}, { rowFilter: (type) => tenants.get(type) });
    expect(first).toMatchObject({ size: 1, coupons: 0, ofCustomer: 1 });
    expect((await all(OrderDto))[0]).toMatchObject({ size: 2, coupons: 0, ofCustomer: 2 });
  });

  it('is null behind a link that is null, as its schema says', async () => {
    @Dto(() => Folder)
    class FolderDto {
      @DtoCount('children') size;
      @DtoExists('customer.orders') hasOrders;
    }
    expect(json(await shop.repositoryOf(FolderDto).get(2))).toEqual({ size: 1, hasOrders: shop.readNull });
    expect(jsonSchemaOf(schemaOf(shop.repositories().support, FolderDto, 'response'))).toMatchObject({
      properties: { size: { type: 'integer', minimum: 0 }, hasOrders: { type: ['boolean', 'null'] } },
      required: ['size', 'hasOrders'],
    });
  });

  it("is dropped from a body, and is that of the stored rows in a write's answer", async () => {
    @Dto(() => Order)
    class EditedDto {
      @DtoCount('items') size;
      @DtoCollection({ value: 'items', dto: () => LineDto, matchBy: 'id' }) lines;
    }
    const orders = shop.repositoryOf(EditedDto);
    const body = { size: 9, lines: [{ id: 1, remarks: 9 }] };
    await shop.execute('DELETE FROM "remarks" WHERE "id" = 2');
    const answer = await shop.transaction((transaction) => orders.replace(1, body, { transaction }));
    expect(json(answer)).toEqual({ size: 1, lines: [{ id: 1, remarks: 1 }] });
  });

  it.each([
    ['customer', undefined, '"customer" is no list'],
    ['items.remarks', undefined, 'goes on after the list "items"'],
    ['items', () => ({ prodct: 1 }), 'Did you mean "product"?'],
    ['items', () => ({ product: [1, 2] }), 'has an array for "product"'],
    ['items', () => ({ product: { $ne: 1 } }), 'names "product.$ne"'],
    ['items', async () => ({}), 'cannot be async'],
  ])('names the mistake in a count of %s (%#)', async (path, match: any, message) => {
    @Dto(() => Order)
    class WrongDto {
      @DtoCount(path, { match }) size;
    }
    const error = await rejectionOf((async () => shop.repositoryOf(WrongDto).get(1))());
    expect([error.name, error.message]).toEqual(['MappingError', expect.stringContaining(message)]);
  });
}
