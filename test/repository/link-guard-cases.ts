import { describe, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference, DtoVirtualField, MappingError } from 'nestjs-geda/core';

/** Whoever sets a link, it leads to a row that the caller can see, and takes none from another owner. */
export function itGuardsLinks({ repositoryOf, refusalOf, rows, execute, entities, hook, plugin }) {
  const { Customer, Order, Folder, Box } = entities;
  const tenant = { rowFilter: (type) => (type === Customer ? { tenant: 1 } : undefined) };
  const dtoOf = (entity, fields) => {
    class DrawnDto {}
    for (const [name, decorate] of Object.entries<any>(fields)) decorate(DrawnDto.prototype, name);
    Dto(() => entity)(DrawnDto);
    return DrawnDto;
  };
  // Without the transfer, the plug-in's retriever knows of no `rowFilter`.
  const unfiltered = {
    retrieveByPrimaryKey: (type, entity, key) => plugin().retriever.retrieveByPrimaryKey(type, entity, key),
  };

  it("gives a hidden row that one's own retriever has found the error of an unknown one", async () => {
    const sales = repositoryOf(
      dtoOf(Order, { buyer: DtoReference({ value: 'customer', retriever: unfiltered }) }),
      tenant,
    );
    const hidden = await refusalOf(() => sales.patch(1, { buyer: 3 }));
    const unknown = await refusalOf(() => sales.patch(1, { buyer: 4 }));
    expect([hidden.code, hidden.message]).toEqual(['NOT_FOUND', unknown.message.replace('4', '3')]);
    expect(await sales.patch(1, { buyer: 2 })).toEqual({ buyer: 2 });
  });

  it('does the same in a list of ids', async () => {
    const owners = repositoryOf(
      dtoOf(Customer, { ids: DtoReference({ value: 'folders', many: true, retriever: unfiltered }) }),
      {
        rowFilter: (type) => (type === Folder ? { name: 'a' } : undefined),
      },
    );
    expect(await refusalOf(() => owners.patch(1, { ids: [2, 3] }))).toMatchObject({
      code: 'NOT_FOUND',
      path: 'ids[1]',
    });
    expect(await owners.patch(1, { ids: [2] })).toEqual({ ids: [2] });
  });

  it('lets neither a virtual field nor a hook link to a hidden row', async () => {
    const convertToEntity = (key, order, _beans, transfer) =>
      hook.link(order, 'customer', Customer, key, transfer);
    const sales = repositoryOf(
      dtoOf(Order, { buyer: DtoVirtualField({ converter: { convertToEntity } }) }),
      tenant,
    );
    const byHook = (key) =>
      sales.patch(
        1,
        {},
        { beforeSave: (order, _changes, transfer) => convertToEntity(key, order, null, transfer) },
      );
    for (const write of [
      () => sales.patch(1, { buyer: 3 }),
      () => sales.create({ buyer: 3 }),
      () => byHook(3),
    ])
      expect((await refusalOf(write)).code).toBe('NOT_FOUND');
    await sales.patch(2, { buyer: 1 });
    await byHook(2);
    expect(await rows('orders', 'id customerId', '"id" < 3')).toEqual([
      [1, 2],
      [2, 1],
    ]);
  });

  it('refuses a new entity from a retriever, and names the option that makes one', async () => {
    const giving = (values) => ({
      retrieveByPrimaryKey: (_type, entity) => Object.assign(new entity(), values),
    });
    const sales = repositoryOf(
      dtoOf(Order, {
        buyer: DtoReference({
          value: 'customer',
          key: 'name',
          retriever: giving({ name: 'Eve', tenant: 1 }),
        }),
        tags: DtoReference({ value: 'taggings.tag', many: true, retriever: giving({ code: 'sale' }) }),
      }),
    );
    const [keyless, keyed] = [
      await refusalOf(() => sales.patch(1, { buyer: 'Eve' })),
      await refusalOf(() => sales.patch(1, { tags: ['sale'] })),
    ];
    expect([keyless instanceof MappingError, keyed.code]).toEqual([true, 'NOT_FOUND']);
    for (const { message } of [keyless, keyed]) expect(message).toContain("onMissing: 'create'");
  });

  it("takes a row only from a parent that meets the key's further values, and raises its version", async () => {
    const orders = repositoryOf(
      dtoOf(Order, {
        version: DtoField({ version: true }),
        lineIds: DtoReference({ value: 'items', many: true }),
      }),
    );
    await execute('UPDATE "items" SET "productId" = 3 WHERE "id" = 3');
    const refusal = await refusalOf(() => orders.patch({ id: 1, tenant: 1 }, { lineIds: [1, 2, 4] }));
    expect([refusal.code, refusal.path]).toEqual(['NOT_FOUND', 'lineIds[2]']);
    await orders.patch({ id: 1, tenant: 1 }, { lineIds: [1, 2, 3] });
    expect([await rows('items', 'id', '"orderId" = 1'), await rows('orders', 'id version')]).toEqual([
      [[1], [2], [3]],
      [
        [1, 2],
        [2, 2],
        [3, 1],
      ],
    ]);
  });

  it('takes no row from a parent that rowFilter hides', async () => {
    await execute('UPDATE "folders" SET "customerId" = "id" WHERE "id" IN (2, 3)');
    const owners = repositoryOf(
      dtoOf(Customer, { ids: DtoReference({ value: 'folders', many: true }) }),
      tenant,
    );
    expect((await refusalOf(() => owners.patch(1, { ids: [3] }))).code).toBe('NOT_FOUND');
    expect(await owners.patch(1, { ids: [2, 4] })).toEqual({ ids: [2, 4] });
  });

  describe('where a reference names one part of a composite foreign key', () => {
    const BoxDto = dtoOf(Box, {
      id: DtoField({ readOnly: true }),
      shelf: DtoReference({ key: 'id' }),
      room: DtoField(),
    });
    const placeOf = ({ id }) => rows('boxes', 'shelfId room', `"id" = ${id}`);

    it('keeps the stored part, and searches by it', async () => {
      const boxes = repositoryOf(BoxDto);
      let changes;
      expect(await refusalOf(() => boxes.patch(1, { shelf: 3 }))).toMatchObject({
        code: 'NOT_FOUND',
        path: 'shelf',
      });
      expect(
        await placeOf(await boxes.patch(1, { shelf: 2 }, { onChanges: (all) => (changes = all) })),
      ).toEqual([[2, 1]]);
      expect(changes).toMatchObject([{ path: 'shelf', kind: 'set', to: { name: 'High' } }]);
    });

    it.each([
      ['the body', { room: 2 }, {}, {}],
      ['rowFilter', {}, { rowFilter: (type) => (type === Box ? { room: 2 } : undefined) }, {}],
      ['a hook', {}, {}, { beforeSave: (box) => (box.room = 2) }],
    ])('searches by the part that %s gives', async (_source, body, support, options) => {
      const boxes = repositoryOf(
        'room' in body
          ? BoxDto
          : dtoOf(Box, { id: DtoField({ readOnly: true }), shelf: DtoReference({ key: 'id' }) }),
        support,
      );
      expect(await placeOf(await boxes.create({ shelf: 2, ...body }, options))).toEqual([[2, 2]]);
      expect((await refusalOf(() => boxes.create({ shelf: 1, ...body }, options))).code).toBe('NOT_FOUND');
    });

    it('moves the row where the body names both', async () => {
      expect(await placeOf(await repositoryOf(BoxDto).patch(1, { shelf: 3, room: 2 }))).toEqual([[3, 2]]);
    });
  });
}
