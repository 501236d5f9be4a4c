import { expect, it } from '@jest/globals';
import {
  Dto,
  DtoCollection,
  DtoField,
  DtoReference,
  DtoRepository,
  DtoSupport,
  MappingError,
  schemaOf,
} from 'nestjs-geda/core';
import { json, rejectionOf } from '../support/helpers.js';
import { createAjv, jsonSchemaOf } from '../support/schemas.js';

export function itReads({
  loadsWholeRows,
  readNull,
  repositories,
  sqlOf,
  execute,
  where,
  entities,
  OrderDto,
  FolderDto,
}) {
  const idsOf = ({ items, total }) => [items.map(({ id }) => id), total];

  it('gives a DTO with all that it shows, as its response schema says', async () => {
    const { orders, support } = repositories();
    const order = await orders.get(1);
    expect(order).toBeInstanceOf(OrderDto);
    expect(json(order)).toEqual({
      id: 1,
      version: 1,
      note: 'First',
      extras: readNull,
      customerId: 1,
      customerName: 'Zoe',
      lines: [
        { id: 1, productId: 1, productName: 'Tea', quantity: 2, remarks: [{ id: 1, text: 'Loose' }] },
        { id: 2, productId: 2, productName: 'Jam', quantity: 1, remarks: [{ id: 2, text: 'Small' }] },
      ],
      tags: ['gift', 'new'],
    });
    // A field that is undefined in place of null is missing from the JSON, as the manual says.
    const sent = { extras: null, ...json(order) };
    expect(createAjv().validate(jsonSchemaOf(schemaOf(support, OrderDto, 'response')), sent)).toBe(true);
    expect((await orders.get('1', { groups: ['staff'] })).margin).toBe(5);
  });

  it.each(
    [
      99,
      'abc',
      '1 OR 1 = 1',
      1.5,
      2 ** 40,
      '',
      null,
      [1],
      {},
      { $ne: 0 },
      { id: { gt: 0 } },
      { id: [1] },
      { id: 1, note: { not: '' } },
    ].map((key) => [key]),
  )('finds no row for the key %j', async (key) => {
    const { orders } = repositories();
    expect(await orders.findOne(key)).toBeNull();
    expect([
      (await rejectionOf(orders.get(key))).code,
      (await rejectionOf(orders.patch(key, {}))).code,
    ]).toEqual(['NO_ROW', 'NO_ROW']);
  });

  it('takes further values beside the key, and never an undefined one', async () => {
    const { orders } = repositories();
    const found = async (key) => (await orders.findOne(key))?.id;
    expect([await found({ id: 1, customerId: 1 }), await found({ id: 1, customerId: 2 })]).toEqual([
      1,
      undefined,
    ]);
    expect([await found({ id: 2, note: null }), await found({ id: 1, note: null })]).toEqual([2, undefined]);
    for (const key of [
      undefined,
      { id: undefined },
      { id: 1, tenant: undefined },
      { tenant: 1 },
      { id: 1, tennant: 1 },
    ])
      expect(await rejectionOf(orders.findOne(key))).toBeInstanceOf(MappingError);
  });

  it('gives pages with the total, for a condition in the language of the ORM', async () => {
    const { orders } = repositories();
    expect(idsOf(await orders.find())).toEqual([[1, 2, 3], 3]);
    expect(idsOf(await orders.find({ skip: 1, take: 1 }))).toEqual([[2], 3]);
    expect(idsOf(await orders.find({ skip: '2' }))).toEqual([[3], 3]);
    expect(idsOf(await orders.find({ skip: 2 ** 53 - 1, take: 2 ** 53 - 1 }))).toEqual([[], 3]);
    expect([idsOf(await orders.find({ skip: 9 })), idsOf(await orders.find({ take: 0 }))]).toEqual([
      [[], 3],
      [[], 3],
    ]);
    expect(idsOf(await orders.find({ where: where.noteIs('First'), take: 1 }))).toEqual([[1], 2]);
    const page = await orders.find({ where: where.hasQuantity(1, 2), take: 2 });
    expect([idsOf(page), page.items[0].lines.length]).toEqual([[[1, 3], 2], 2]);
    expect((await orders.find({ where: where.hasQuantity(2) })).items[0].lines).toHaveLength(2);
  });

  it("sorts by the DTO's fields, and then by the key", async () => {
    const { orders } = repositories();
    const sorted = async (orderBy, groups?) => idsOf(await orders.find({ orderBy, groups, take: 3 }))[0];
    expect([
      await sorted(['customerName']),
      await sorted('-customerId'),
      await sorted('version,-id'),
    ]).toEqual([
      [2, 3, 1],
      [3, 2, 1],
      [3, 2, 1],
    ]);
    expect([await sorted(['-version']), await sorted(['-margin'], ['staff'])]).toEqual([
      [1, 2, 3],
      [2, 1, 3],
    ]);
  });

  it.each([
    { orderBy: ['margin'] },
    { orderBy: ['tenant'] },
    { orderBy: ['lines'] },
    { orderBy: ['extras'] },
    { orderBy: ['id; DROP TABLE orders'] },
    { orderBy: [{ id: 'desc' }] },
    { orderBy: ['constructor'] },
    { skip: -1 },
    { take: '1; --' },
    { depth: 1.5 },
  ])('refuses %j', async (options) => {
    const { code, path, message } = await rejectionOf(repositories().orders.find(options));
    expect([code, path, /one of.*margin/.test(message)]).toEqual([
      'INVALID_VALUE',
      Object.keys(options)[0],
      false,
    ]);
  });

  it('loads only what the DTO needs, with no join for a reference and no query for each row', async () => {
    @Dto(() => entities.Order)
    class BriefDto {
      @DtoField() note;
      @DtoReference('customer') customerId;
    }
    const { orders, support } = repositories();
    const brief = await sqlOf(() => new DtoRepository(support, BriefDto).find());
    expect(brief).toEqual([
      expect.not.stringMatching(loadsWholeRows ? /join|customers/i : /join|customers|margin|extras/i),
    ]);
    const few = await sqlOf(() => orders.find());
    const numbers = Array.from({ length: 200 }, (_, index) => index + 10);
    await execute(`INSERT INTO "orders" ("id", "customerId") VALUES ${numbers.map((id) => `(${id}, 1)`)}`);
    await execute(
      `INSERT INTO "items" ("orderId", "productId", "quantity") VALUES ${numbers.map((id) => `(${id}, 1, 1)`)}`,
    );
    const many = await sqlOf(() => orders.find());
    expect([
      many.length,
      many.filter((sql) => /items/.test(sql) && /taggings/.test(sql)),
      !loadsWholeRows && many.join().includes('cost'),
    ]).toEqual([few.length, [], false]);
  });

  it('reads a recursive DTO to the depth that is asked for, and never as a cycle', async () => {
    @Dto(() => entities.Folder)
    class PlaceDto {
      @DtoField() name;
      @DtoField({ dto: () => PlaceDto, readOnly: true }) parent;
      @DtoCollection({ dto: () => PlaceDto, readOnly: true }) children;
    }
    const { folders, support } = repositories();
    const outline = ({ name, children }) => (children ? `${name}(${children.map(outline)})` : name);
    const outlines = [];
    for (const depth of [0, undefined, 2, 9]) outlines.push(outline(await folders.get(1, { depth })));
    expect(outlines).toEqual(['root', 'root(a,d)', 'root(a(b),d())', 'root(a(b(c())),d())']);
    const places = new DtoRepository(support, PlaceDto);
    expect(json(await places.get(2))).toEqual({
      name: 'a',
      parent: { name: 'root' },
      children: [{ name: 'b' }],
    });
    expect(json(await places.get(2, { depth: 2 })).children[0].parent).toEqual({ name: 'a' });
    expect(
      createAjv().validate(
        jsonSchemaOf(schemaOf(support, FolderDto, 'response')),
        json(await folders.get(1)),
      ),
    ).toBe(true);
  });

  it('names a mistake in its use', async () => {
    const { orders, support } = repositories();
    @Dto(() => class Stranger {})
    class StrangerDto {
      @DtoField() id;
    }
    const messageOf = async (call) => (await rejectionOf(call)).message;
    expect(await messageOf(orders.find({ orderby: 'id' }))).toMatch('Did you mean "orderBy"?');
    expect(await messageOf(new DtoRepository(support, StrangerDto).find())).toMatch(
      'the ORM has no entity Stranger',
    );
    expect(await messageOf(new DtoRepository(new DtoSupport(), OrderDto).find())).toMatch('ORM plug-ins');
  });
}
