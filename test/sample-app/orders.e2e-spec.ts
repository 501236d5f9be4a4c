import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { DataSource } from 'typeorm';
import { createApp } from '../../sample-app/create-app.js';
import { serve } from '../support/nest.js';

// Runs on the embedded database, or on PostgreSQL where DATABASE_URL is set.

const audit = [];
let app, send;

beforeAll(async () => {
  const log = (message, context) => context === 'Audit' && audit.push(message);
  app = await createApp({ abortOnError: false, logger: { log, warn: console.warn, error: console.error } });
  send = await serve(app);
});
afterAll(() => app.close());

const draft = () => ({
  customerId: 1,
  address: { street: 'Elm 1', city: 'Oslo' },
  lines: [
    { productId: 1, quantity: 2 },
    { productId: 2, quantity: 1 },
  ],
});
const create = async () => (await send('POST', '/orders', draft())).body;
const stored = async ({ id }) => (await send('GET', `/orders/${id}`)).body;
const patch = (order, body) => send('PATCH', `/orders/${order.id}`, { version: order.version, ...body });

describe('orders', () => {
  it('are created from ids, and read back the same', async () => {
    const { status, body } = await send('POST', '/orders', {
      ...draft(),
      id: 1,
      totalCents: 0,
      deliverBy: '2027-01-15T10:00+01:00',
    });
    expect([status, body.id > 2]).toEqual([201, true]);
    expect(body).toMatchObject({
      version: 1,
      deliverBy: '2027-01-15T09:00:00.000Z',
      lines: [{ productName: 'Green tea' }, { productName: 'Plum jam' }],
      totalCents: 1520,
    });
    expect(await stored(body)).toEqual(body);
  });

  it('are listed in pages, each with all its lines', async () => {
    const { body } = await send('GET', '/orders?size=1');
    expect((await send('GET', `/orders?size=1&page=${body.total}`)).body.items).toHaveLength(1);
    expect(body).toMatchObject({
      items: [{ id: 1, lines: [{ id: 1 }, { id: 2 }] }],
      total: expect.any(Number),
    });
    expect((await send('GET', '/orders?page=2&size=1')).body.items).toMatchObject([{ id: 2 }]);
  });

  it('change one line, drop one and add one, and log that', async () => {
    const order = await create();
    const [kept, dropped] = order.lines;
    audit.length = 0;
    const { body } = await patch(order, {
      address: { city: 'Tromsø' },
      lines: [
        { id: kept.id, quantity: 5 },
        { productId: 3, quantity: 1 },
      ],
    });
    expect(body).toMatchObject({
      address: { street: 'Elm 1', city: 'Tromsø' },
      lines: [{ ...kept, quantity: 5 }, { productId: 3 }],
    });
    expect(await stored(order)).toEqual(body);
    expect(audit).toEqual(
      [
        'set address.city, "Oslo" -> "Tromsø"',
        'set lines[0].quantity, 2 -> 5',
        `remove lines[1], OrderLine ${dropped.id} -> null`,
        `add lines[1], null -> OrderLine ${body.lines[1].id}`,
      ].map((change) => `Order ${order.id}: ${change}`),
    );
  });

  it('take back what a GET gave, as no change', async () => {
    const order = await create();
    audit.length = 0;
    expect((await patch(order, order)).body).toEqual(order);
    expect(audit).toEqual([]);
  });

  it('clear a field with null, and keep the lines when none are sent', async () => {
    const order = await create();
    await patch(order, { note: 'Ring twice', customerId: 2 });
    await patch(order, { version: undefined, note: null });
    expect(await stored(order)).toEqual({ ...order, customerId: 2, version: 3 });
  });

  it('are replaced by a PUT, which needs all that cannot be null', async () => {
    const order = (await patch(await create(), { note: 'Ring twice' })).body;
    const put = (body) => send('PUT', `/orders/${order.id}`, { version: order.version, ...body });
    expect((await put({ customerId: 2 })).body.issues.map(({ path }) => path)).toEqual(['address', 'lines']);
    const { body } = await put({ ...draft(), lines: [order.lines[1]] });
    expect(body).toEqual({ ...order, note: null, version: 3, lines: [order.lines[1]], totalCents: 620 });
    expect([await stored(order), (await put(draft())).status]).toEqual([body, 409]);
  });

  it('are deleted with their lines and no other row, unless the version is old', async () => {
    const tables = ['orders', 'order_lines', 'customers', 'products'];
    const rows = () =>
      Promise.all(tables.map((it) => app.get(DataSource).query(`SELECT * FROM ${it} ORDER BY id`)));
    const before = await rows();
    for (const query of ['?version=2', '']) {
      const order = (await patch(await create(), { note: 'Ring twice' })).body;
      const statusOf = async (end) => (await send('DELETE', `/orders/${order.id}${end}`)).status;
      expect([await statusOf('?version=1'), await statusOf('?version=x'), await stored(order)]).toEqual([
        409,
        400,
        order,
      ]);
      expect([await statusOf(query), await statusOf(query)]).toEqual([204, 404]);
      expect([await rows(), audit.at(-1)]).toEqual([before, `Order ${order.id}: deleted`]);
    }
  });

  it('are filtered and searched', async () => {
    const post = async (city, more) =>
      (await send('POST', '/orders', { ...draft(), address: { street: 'Kai 2', city }, ...more })).body.id;
    const early = await post('Bodø', { deliverBy: '2031-01-15T10:00+01:00', note: '100% sure' });
    const late = await post('Alta', { deliverBy: '2031-02-01', lines: [{ productId: 3, quantity: 1 }] });
    const idsFor = async (query) => (await send('GET', `/orders?${query}`)).body.items.map(({ id }) => id);
    const expected = {
      'address.city=Bodø&address.city=Alta&sort=-deliverBy': [late, early],
      'deliverBy.gte=2031-01-15T10:00+01:00&deliverBy.lt=2031-02-01': [early],
      'q=kai&lines.productId=3&customerId=': [late],
      'q=KAI+green&utm_source=mail': [early],
      'q=%25': [early],
      'q=kai&size=1&page=2': [late],
    };
    for (const [query, ids] of Object.entries(expected))
      expect([query, await idsFor(query)]).toEqual([query, ids]);
    for (const query of ['customerId=me', 'size=101', 'page=0'])
      expect((await send('GET', `/orders?${query}`)).body).toMatchObject({
        statusCode: 400,
        path: query.split('=')[0],
      });
  });

  it('are sorted by a field, and by nothing else', async () => {
    const { body } = await send('GET', '/orders?sort=-customerId&size=1');
    expect([body.items[0].id, (await send('GET', '/orders?sort=totalCents')).status]).toEqual([2, 400]);
  });

  it('refuse an unknown product with its path, and change nothing', async () => {
    const order = await create();
    const answer = await patch(order, {
      note: 'lost',
      lines: [
        { id: order.lines[0].id, quantity: 9 },
        { productId: 999, quantity: 1 },
      ],
    });
    expect(answer).toMatchObject({ status: 400, body: { code: 'NOT_FOUND', path: 'lines[1].productId' } });
    expect(await stored(order)).toEqual(order);
  });

  it("refuse another order's line, which stays whole", async () => {
    const [order, other] = [await create(), await create()];
    const lines = [{ id: other.lines[0].id, productId: 1, quantity: 9 }];
    for (const answer of [
      await patch(order, { lines }),
      await send('POST', '/orders', { ...draft(), lines }),
    ]) {
      expect(answer).toMatchObject({ status: 400, body: { code: 'UNKNOWN_KEY', path: 'lines[0]' } });
    }
    expect([await stored(order), await stored(other)]).toEqual([order, other]);
  });

  it('lose no line silently to PATCHes that come at once', async () => {
    const order = await create();
    const adding = (from, quantity) => patch(from, { lines: [...from.lines, { productId: 3, quantity }] });
    const answers = await Promise.all([11, 12, 13, 14].map((quantity) => adding(order, quantity)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    const winner = answers.find(({ status }) => status === 200).body;
    expect(await stored(order)).toEqual(winner);
    expect((await adding(winner, 15)).body.lines).toHaveLength(4);
  });

  it.each([
    ['{"note":', /JSON/],
    [undefined, /Expected an object, but got undefined/],
    [[], /Expected an object, but got an array/],
    [{ lines: [] }, /version must be sent with lines/],
    [{ version: 1, lines: null }, /lines: This cannot be null/],
    [{ version: 1, lines: [null] }, /lines\[0\]: Expected an object/],
    [{ version: 1, lines: [[]] }, /lines\[0\]: Expected an object/],
    [{ version: 1, lines: [{ quantity: 1 }] }, /lines\[0\]\.productId: This is required/],
    [
      { version: 1, lines: [{ productId: 1, quantity: '2,0' }] },
      /lines\[0\]\.quantity: A comma is ambiguous/,
    ],
    [{ customerId: null }, /customerId: This cannot be null/],
    [{ customerId: 2 ** 40 }, /customerId: /],
    [{ address: null }, /address: Expected an object/],
    [{ address: { city: null } }, /address\.city: This cannot be null/],
    [{ note: 'a\0b' }, /NUL/],
    [Buffer.from('{"note":"Tromsø"}', 'latin1'), /UTF-8/],
    [Buffer.from('\uFEFF{}', 'utf16le'), /UTF-8/],
    [{ deliverBy: '01/02/2027' }, /day and month is ambiguous/],
    [{ deliverBy: '2027-02-01T09:00' }, /no offset/],
    [{ deliverBy: '-009999-01-01' }, /from 0001-01-01/],
  ])('refuse the body %j, and name the cause', async (body, cause) => {
    const order = await create();
    const answer = await send('PATCH', `/orders/${order.id}`, body);
    expect([answer.status, String(answer.body.message)]).toEqual([400, expect.stringMatching(cause)]);
    expect(await stored(order)).toEqual(order);
  });

  it('take a body with a byte-order mark', async () => {
    expect((await send('PATCH', `/orders/${(await create()).id}`, '\uFEFF{"note":"Zoë"}')).body.note).toBe(
      'Zoë',
    );
  });

  it('answer an id that does not exist, or cannot', async () => {
    const answers = [
      ['GET', '999999'],
      ['PATCH', '999999', {}],
      ['GET', 'abc'],
      ['GET', '99999999999'],
    ];
    const statuses = await Promise.all(
      answers.map(async ([method, id, body]) => (await send(method, `/orders/${id}`, body)).status),
    );
    expect(statuses).toEqual([404, 404, 400, 400]);
  });
});

describe.each([
  ['/customers', { name: 'Kiosk', email: 'kiosk@example.com' }, { name: 'Stand' }, { creditLimitCents: 1 }],
  ['/products', { title: 'Oats', priceCents: 290 }, { title: 'Rolled oats' }, { costCents: 1 }],
])('%s', (path, fields, change, secret) => {
  it('are created, patched, read and listed, with no private column', async () => {
    const { id } = (await send('POST', path, { ...fields, ...secret })).body;
    const expected = { id, ...fields, ...change };
    expect((await send('PATCH', `${path}/${id}`, { ...change, ...secret, id: 1 })).body).toEqual(expected);
    expect((await send('GET', `${path}/${id}`)).body).toEqual(expected);
    expect(Object.keys((await send('GET', path)).body.items[0])).toEqual(Object.keys(expected));
    expect((await send('POST', path, change)).status).toBe(400);
    expect((await send('PUT', `${path}/${id}`, change)).status).toBe(400);
    expect((await send('PUT', `${path}/${id}`, fields)).body).toEqual({ id, ...fields });
    expect((await send('GET', `${path}?sort=-id`)).body.items[0].id).toBe(id);
    expect((await send('GET', `${path}?sort=${Object.keys(secret)}`)).status).toBe(400);
  });

  it('are deleted, unless an order has them', async () => {
    const { id } = (await send('POST', path, fields)).body;
    const statuses = [];
    for (const key of [id, 1])
      for (const method of ['DELETE', 'GET']) statuses.push((await send(method, `${path}/${key}`)).status);
    expect(statuses).toEqual([204, 404, 409, 200]);
  });
});

it('serves Swagger UI', async () => {
  expect((await send('GET', '/docs')).body).toContain('swagger-ui');
  const {
    paths,
    components: { schemas },
  } = (await send('GET', '/docs-json')).body;
  for (const name of ['orders', 'customers', 'products'])
    expect(Object.keys(paths[`/${name}/{id}`].delete.responses)).toEqual(['204', '404', '409']);
  expect([schemas.OrderDto.required.includes('lines'), schemas.OrderDtoPatch.required]).toEqual([
    true,
    undefined,
  ]);
});
