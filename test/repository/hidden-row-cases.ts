import { expect, it } from '@jest/globals';
import {
  Dto,
  DtoCollection,
  DtoField,
  DtoParent,
  DtoProjection,
  DtoReference,
  schemaOf,
} from 'nestjs-geda/core';
import { writesIn } from '../support/database-server.js';
import { json } from '../support/helpers.js';

/** `rowFilter` hides Bo, who has order 3; the second line of order 1; and the tag "new". Orders are shared. */
export function itHidesRelatedRows(shop) {
  const { repositories, repositoryOf, refusalOf, rows, execute, sqlOf, entities } = shop;
  const { Customer, Order, Item, Remark, Tag, Folder } = entities;
  const values = new Map<unknown, object>([
    [Customer, { tenant: 1 }],
    [Item, { cost: 70 }],
    [Tag, { label: 'Ours' }],
  ]);
  const options = { rowFilter: (type) => values.get(type) };
  const labelTags = () => execute(`UPDATE "tags" SET "label" = 'Ours' WHERE "code" <> 'new'`);

  @Dto(() => Customer)
  class BuyerDto {
    @DtoField({ readOnly: true }) id;
    @DtoField() name;
  }
  const saleDto = (decorator) => {
    @Dto(() => Order)
    class SaleDto {
      @DtoField() note;
      @decorator buyer;
    }
    return SaleDto;
  };

  it.each([
    ['a nested DTO', DtoField({ value: 'customer', dto: () => BuyerDto }), null],
    [
      'a parent',
      (...place) =>
        [DtoField({ value: 'customer', dto: () => BuyerDto }), DtoParent()].forEach((it: any) =>
          it(...place),
        ),
      null,
    ],
    ['a path', DtoField('customer.name'), null],
    ['a reference by another key', DtoReference({ value: 'customer', key: 'email' }), null],
    ['a reference', DtoReference('customer'), 3],
  ])('shows nothing of a hidden row in %s, and takes the answer back', async (_kind, decorator, buyer) => {
    await execute(`UPDATE "customers" SET "email" = 'bo@example.com' WHERE "id" = 3`);
    const SaleDto = saleDto(decorator);
    const sales = repositoryOf(SaleDto, options);
    const shown = json(await sales.get(3));
    expect([shown, json((await sales.find()).items[2])]).toEqual([{ note: 'First', buyer }, shown]);
    const { support } = repositories(options);
    expect(schemaOf(support, SaleDto, 'response')['~standard'].validate(shown)).not.toHaveProperty('issues');
    expect(
      writesIn(await sqlOf(async () => [await sales.patch(3, shown), await sales.replace(3, shown)])),
    ).toEqual([]);
    await sales.patch(3, { ...shown, note: 'Other' });
    expect(await rows('orders', 'note customerId', '"id" = 3')).toEqual([['Other', 3]]);
    expect(await refusalOf(() => sales.patch(1, { buyer: null }))).toMatchObject({
      code: 'INVALID_VALUE',
      path: 'buyer',
    });
  });

  it('keeps the id beside a path that reads null, and links another row by it', async () => {
    const { orders } = repositories(options);
    expect(await orders.get(3)).toMatchObject({ customerId: 3, customerName: null });
    expect(await orders.patch(3, { customerId: 1 })).toMatchObject({ customerId: 1, customerName: 'Zoe' });
  });

  it('clears a link to a hidden row only where its id is set to null', async () => {
    @Dto(() => Folder)
    class OwnedDto {
      @DtoField({ dto: () => BuyerDto, readOnly: true }) customer;
      @DtoReference('customer') customerId;
    }
    await execute('UPDATE "folders" SET "customerId" = 3');
    await repositoryOf(OwnedDto, options).patch(1, { customer: null, customerId: 3 });
    await repositoryOf(OwnedDto, options).patch(2, { customer: null, customerId: null });
    expect(await rows('folders', 'id customerId', '"id" < 3')).toEqual([
      [1, 3],
      [2, null],
    ]);
  });

  it('leaves hidden rows out of every kind of list', async () => {
    @Dto(() => Order)
    class ListsDto {
      @DtoCollection({ value: 'items', fields: { id: 'id' }, matchBy: 'id' }) lines;
      @DtoReference({ value: 'items', many: true, readOnly: true }) lineIds;
      @DtoProjection('items.remarks.text') remarks;
      @DtoReference({ value: 'taggings.tag', many: true }) tags;
      @DtoProjection('taggings.tag.code') codes;
    }
    await labelTags();
    expect(json(await repositoryOf(ListsDto, options).get(1))).toEqual({
      lines: [{ id: 1 }],
      lineIds: [1],
      remarks: ['Loose'],
      tags: ['gift'],
      codes: ['gift'],
    });
  });

  it('keeps the hidden rows of a list that is emptied, and knows none of their keys', async () => {
    await labelTags();
    const { orders } = repositories(options);
    expect((await refusalOf(() => orders.patch(1, { lines: [{ id: 2 }] }))).code).toBe('UNKNOWN_KEY');
    expect((await refusalOf(() => orders.patch(1, { tags: ['new'] }))).code).toBe('NOT_FOUND');
    expect(await orders.patch(1, { lines: [], tags: ['rush'] })).toMatchObject({ lines: [], tags: ['rush'] });
    expect([await rows('items', 'id', '"orderId" = 1'), await rows('taggings', 'tagCode')]).toEqual([
      [[2]],
      [['new'], ['rush']],
    ]);
  });

  it('removes no row that a hidden one belongs to', async () => {
    const { orders } = repositories({
      rowFilter: (type) => (type === Remark ? { author: 'Zoe' } : undefined),
    });
    expect((await refusalOf(() => orders.patch(1, { lines: [{ id: 1 }] }))).code).toBe('INVALID_VALUE');
  });

  it('filters each level of a tree, also by a linked row', async () => {
    await execute('UPDATE "folders" SET "customerId" = CASE WHEN "id" IN (4, 5) THEN 3 ELSE 1 END');
    const { folders } = repositories({
      rowFilter: (type) => (type === Folder ? { 'customer.tenant': 1 } : undefined),
    });
    const tree = json(await folders.get(1, { depth: 5 }));
    expect(tree.children).toEqual([{ id: 2, name: 'a', children: [{ id: 3, name: 'b', children: [] }] }]);
    expect(writesIn(await sqlOf(() => folders.replace(1, tree, { depth: 5 })))).toEqual([]);
  });

  it('shows no related row where the value cannot be in the column', async () => {
    const { orders } = repositories({
      rowFilter: (type) =>
        type === Order
          ? undefined
          : type === Item
            ? { cost: 'x' }
            : type === Customer
              ? { tenant: 'x' }
              : undefined,
    });
    expect(
      (await orders.find({ orderBy: 'customerName' })).items.map((it) => [it.id, it.customerName, it.lines]),
    ).toEqual([1, 2, 3].map((id) => [id, null, []]));
  });

  it('sorts by no hidden value', async () => {
    const { orders } = repositories(options);
    const ids = (more = {}) =>
      orders.find({ orderBy: 'customerName', ...more }).then(
        ({ items }) => items.map(({ id }) => id),
        ({ path }) => path,
      );
    const outcomes = [await ids()];
    await execute(`UPDATE "customers" SET "name" = 'Zz' WHERE "id" = 3`);
    expect(await ids()).toEqual(outcomes[0]);
    expect(shop.sortsHiddenAsNull ? outcomes[0].filter((id) => id !== 3) : outcomes[0]).toEqual(
      shop.sortsHiddenAsNull ? [2, 1] : 'orderBy',
    );
    await execute('UPDATE "orders" SET "customerId" = 2 WHERE "id" = 3');
    expect(await ids()).toEqual([2, 3, 1]);
  });
}
