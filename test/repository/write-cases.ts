import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository } from 'nestjs-geda/core';
import { dialect, writesIn } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';

export function itWrites({
  loadsAllForWrites,
  readNull,
  repositories,
  rows,
  allRows,
  sqlOf,
  execute,
  entities,
}) {
  /** The code and path of a write's refusal, which has to leave every row as it was. */
  async function refusalOf(write) {
    const before = await allRows();
    const { code, path, message } = await rejectionOf(write());
    expect(await allRows()).toEqual(before);
    expect(message).not.toMatch(/insert|update|constraint/i);
    return [code, path];
  }

  it('creates a graph, and answers with it as it is stored', async () => {
    const { orders } = repositories();
    const lines = [
      { productId: 3, quantity: '2', remarks: [{ text: "'); --" }] },
      { productId: 1, quantity: 1 },
    ];
    const order = await orders.create({
      id: 1,
      version: 9,
      customerId: 2,
      extras: { set: { increment: 1 } },
      lines,
      tags: ['rush'],
    });
    expect(order).toEqual(await orders.get(order.id));
    expect(order).toMatchObject({
      version: 1,
      note: readNull,
      customerName: 'Ada',
      extras: { set: { increment: 1 } },
      tags: ['rush'],
    });
    expect(order.lines).toMatchObject([
      { productName: 'Rye', quantity: 2, remarks: [{ text: "'); --" }] },
      { productName: 'Tea', remarks: [] },
    ]);
    expect(await rows('items', 'productId quantity cost', `"orderId" = ${order.id}`)).toEqual([
      [1, 1, 0],
      [3, 2, 0],
    ]);
  });

  it('changes, adds and removes children, with what hangs on them, and touches nothing else', async () => {
    const { orders } = repositories();
    const order = await orders.patch(1, {
      lines: [
        { id: 1, quantity: 5 },
        { productId: 2, quantity: 9 },
      ],
      tags: ['rush', 'gift'],
    });
    expect(order).toEqual(await orders.get(1));
    expect(await rows('items', 'productId quantity cost', '"orderId" = 1')).toEqual([
      [1, 5, 70],
      [2, 9, 0],
    ]);
    expect(await rows('remarks', 'id author')).toEqual([[1, 'Zoe']]);
    expect(await rows('taggings', 'tagCode weight')).toEqual([
      ['gift', 7],
      ['rush', 0],
    ]);
    expect(await rows('orders', 'id version note margin')).toEqual([
      [1, 2, 'First', 5],
      [2, 1, null, 9],
      [3, 1, 'First', 1],
    ]);
  });

  it('replaces: what is absent becomes null, unless the caller may not write it', async () => {
    const order = await repositories().orders.replace(1, {
      customerId: 2,
      lines: [{ id: 2, productId: 2, quantity: 1 }],
    });
    expect(order).toMatchObject({ note: readNull, tags: [], lines: [{ id: 2, remarks: [] }] });
    expect([await rows('orders', 'margin', '"id" = 1'), await rows('remarks', 'id')]).toEqual([[[5]], []]);
  });

  it('runs no statement that writes, and fetches no reference, for what it gave', async () => {
    const { orders, customers } = repositories();
    await orders.patch(1, { extras: { b: [1], a: 'DbNull' } });
    const [order, customer] = json([await orders.get(1), await customers.get(1)]);
    const reading = await sqlOf(() => orders.get(1));
    const sql = await sqlOf(async () => expect(json(await orders.patch(1, order))).toEqual(order));
    expect(sql.filter((it) => /products/.test(it)).length).toBe(
      reading.filter((it) => /products/.test(it)).length * (loadsAllForWrites ? 2 : 1),
    );
    const more = await sqlOf(async () => [
      await orders.replace(1, order),
      await customers.replace(1, customer),
    ]);
    expect(writesIn([...sql, ...more])).toEqual([]);
  });

  it('asks once for all the new references of a kind', async () => {
    const lines = [1, 2, 3].map((productId) => ({ productId, quantity: 1 }));
    const sql = await sqlOf(() => repositories().orders.create({ customerId: 1, lines }));
    const beforeInsert = sql.slice(
      0,
      sql.findIndex((it) => /insert/i.test(it)),
    );
    expect(beforeInsert.filter((it) => /products/.test(it))).toHaveLength(1);
  });

  it('raises the version by one for a change at any depth, and refuses an old one', async () => {
    const { orders } = repositories();
    const versions = [];
    for (const body of [
      { note: 'a', tags: [] },
      { lines: [{ id: 1, remarks: [{ id: 1, text: 'b' }] }, { id: 2 }] },
      { tags: ['new'] },
      {},
    ])
      versions.push((await orders.patch(1, body)).version);
    expect(versions).toEqual([2, 3, 4, 4]);
    expect(await refusalOf(() => orders.patch(1, { version: 3, note: 'late' }))).toEqual([
      'CONFLICT',
      'version',
    ]);
  });

  it.each([
    [{ note: 5, customerId: null }, 'INVALID_VALUE', 'note'],
    [{ lines: [{ id: 1, quantity: { increment: 100 } }] }, 'INVALID_VALUE', 'lines[0].quantity'],
    [{ customerId: { connect: { id: 2 } } }, 'INVALID_VALUE', 'customerId'],
    [{ note: 'lost', lines: [{ id: 1, productId: 99 }] }, 'NOT_FOUND', 'lines[0].productId'],
    [{ tags: ['gift', 'none'] }, 'NOT_FOUND', 'tags[1]'],
    [{ lines: [{ id: 1 }, { id: 3, productId: 3, quantity: 1 }] }, 'UNKNOWN_KEY', 'lines[1]'],
    [{ lines: [{ id: 1, remarks: [{ id: 2 }] }, { id: 2 }] }, 'UNKNOWN_KEY', 'lines[0].remarks[0]'],
    // MariaDB names only the index, which the entities do not declare.
    [
      { lines: [{ id: 1 }, { productId: 1, quantity: 1 }] },
      'CONFLICT',
      dialect === 'mariadb' ? 'lines[1]' : 'lines[1].productId',
    ],
  ])('refuses %j', async (body, ...refusal) => {
    expect(await refusalOf(() => repositories().orders.patch(1, body))).toEqual(refusal);
  });

  it('moves a row that another parent gives up, or that goes with it', async () => {
    const { orders } = repositories();
    await orders.patch(1, {
      lines: [
        { id: 1, remarks: [{ id: 2, text: 'Moved' }] },
        { id: 2, remarks: [{ id: 1 }] },
      ],
    });
    expect(await rows('remarks', 'id itemId text author')).toEqual([
      [1, 2, 'Loose', 'Zoe'],
      [2, 1, 'Moved', 'Ada'],
    ]);
    const { lines } = await orders.patch(1, {
      lines: [{ id: 1 }, { productId: 3, quantity: 1, remarks: [{ id: 1 }] }],
    });
    expect(await rows('remarks', 'id itemId author')).toEqual([
      [1, lines[1].id, 'Zoe'],
      [2, 1, 'Ada'],
    ]);
  });

  it('never takes over a row by its assigned key, and never changes one', async () => {
    const { tags, customers } = repositories();
    expect(json(await tags.create({ code: 'sale' }))).toEqual({ code: 'sale', label: readNull });
    expect((await refusalOf(() => tags.create({ code: 'gift', label: 'Mine' })))[0]).toBe('CONFLICT');
    expect(await refusalOf(() => tags.patch('rush', { code: 'fast' }))).toEqual(['INVALID_VALUE', 'code']);
    expect((await refusalOf(() => customers.patch(2, { email: 'zoe@example.com' })))[0]).toBe('CONFLICT');
  });

  it('lets a list of ids take a row and unlink one, but never delete one', async () => {
    @Dto(() => entities.Folder)
    class BranchDto {
      @DtoReference({ value: 'children', many: true }) childIds;
    }
    const { customers, support } = repositories();
    expect(await refusalOf(() => customers.patch(1, { orderIds: [] }))).toEqual([
      'INVALID_VALUE',
      'orderIds',
    ]);
    expect((await customers.patch(1, { orderIds: [1, 2] })).orderIds).toEqual([1, 2]);
    await new DtoRepository(support, BranchDto).patch(1, { childIds: [2, 4] });
    expect(await rows('folders', 'id parentId')).toEqual([
      [1, null],
      [2, 1],
      [3, 2],
      [4, 1],
      [5, null],
    ]);
  });

  it('refuses to delete a row that something outside the mapping needs', async () => {
    @Dto(() => entities.Item)
    class BareLineDto {
      @DtoField({ readOnly: true }) id;
    }
    @Dto(() => entities.Order)
    class BareOrderDto {
      @DtoCollection({ dto: () => BareLineDto, matchBy: 'id' }) items;
    }
    const orders = new DtoRepository<any>(repositories().support, BareOrderDto);
    expect((await refusalOf(() => orders.patch(1, { items: [] })))[0]).toBe('CONFLICT');
  });

  it('requires of an item with a key that turns out to be new what any new one needs', async () => {
    @Dto(() => entities.Item)
    class EntryDto {
      @DtoReference('product') productId;
      @DtoField() quantity;
      @DtoReference('order') orderId;
    }
    @Dto(() => entities.Order)
    class BasketDto {
      @DtoCollection({ dto: () => EntryDto, matchBy: 'productId' }) items;
    }
    const baskets = new DtoRepository<any>(repositories().support, BasketDto);
    expect(await refusalOf(() => baskets.patch(2, { items: [{ productId: 1 }, { productId: 2 }] }))).toEqual([
      'INVALID_VALUE',
      'items[1].quantity',
    ]);
    expect(
      await refusalOf(() => baskets.patch(2, { items: [{ productId: 2, quantity: 1, orderId: 3 }] })),
    ).toEqual(['INVALID_VALUE', 'items[0].orderId']);
  });

  it('writes a tree as deep as the body goes, and moves a branch to another level', async () => {
    const { folders } = repositories();
    const names = ['w', 'x', 'y', 'z'];
    const { id } = await folders.create(
      names.reduceRight((inner, name) => ({ name, children: [inner] }), { name: 'leaf' } as any),
    );
    expect((await folders.get(id, { depth: 4 })).children[0].children[0].children[0].children[0].name).toBe(
      'leaf',
    );
    await folders.patch(1, {
      children: [
        { id: 2, children: [] },
        { id: 3, children: [{ id: 4, name: 'deep' }] },
      ],
    });
    expect(await rows('folders', 'id parentId name', '"id" < 6')).toEqual([
      [1, null, 'root'],
      [2, 1, 'a'],
      [3, 1, 'b'],
      [4, 3, 'deep'],
      [5, null, 'd'],
    ]);
  });

  it('stores what beforeSave puts into columns, and tells onChanges once the rows are written', async () => {
    const { orders } = repositories();
    const heard = [];
    const beforeSave = async (order, changes) => {
      heard.push(changes.map(({ path }) => path));
      const [first] = [...order.items];
      order.margin = order.tenant + first.quantity;
    };
    const onChanges = ([{ to }]) => heard.push(to.id);
    await orders.patch(2, { note: 'a' }, { beforeSave });
    const { lines } = await orders.patch(
      2,
      { lines: [{ id: 3 }, { productId: 2, quantity: 1 }] },
      { onChanges },
    );
    expect(heard).toEqual([['note'], lines[1].id]);
    expect([await rows('orders', 'margin', '"id" = 2'), await rows('products', 'name', '"id" = 1')]).toEqual([
      [[5]],
      [['Tea']],
    ]);
    const refuse = () => Promise.reject(new Error('No'));
    for (const options of [{ beforeSave: refuse }, { onChanges: refuse }])
      await refusalOf(() => orders.patch(2, { note: 'b' }, options));
  });

  it('fires events, and throws a failure that a listener has swallowed', async () => {
    const events = [];
    const listeners = Object.fromEntries(
      ['onEntityAssembled', 'onEntityFailed', 'onDtoAssembled'].map((event) => [
        event,
        (context) => events.push(`${context} ${event}`),
      ]),
    );
    const { orders } = repositories({ listeners });
    await orders.patch(1, { customerId: 2 }, { context: 'edit' });
    expect(await refusalOf(() => orders.patch(1, { customerId: 99 }, { context: 'edit' }))).toEqual([
      'NOT_FOUND',
      'customerId',
    ]);
    expect(events).toEqual(['edit onEntityAssembled', 'edit onDtoAssembled', 'edit onEntityFailed']);
  });

  it('changes one entry of a long list with a few statements', async () => {
    const codes = Array.from({ length: 1500 }, (_, index) => `t${String(index).padStart(4, '0')}`);
    await execute(`INSERT INTO "tags" ("code") VALUES ${codes.map((code) => `('${code}')`)}`);
    const { orders } = repositories();
    expect((await orders.patch(2, { tags: codes })).tags).toEqual(codes);
    const sql = await sqlOf(() => orders.patch(2, { tags: ['gift', ...codes.slice(1)] }));
    expect([writesIn(sql).length, sql.length < 20, (await orders.get(2)).tags]).toEqual([
      3,
      true,
      ['gift', ...codes.slice(1)],
    ]);
  });
}
