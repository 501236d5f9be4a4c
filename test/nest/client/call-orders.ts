// Compiled against the types that openapi-typescript generates, and then run.
import createClient from 'openapi-fetch';
import type { paths } from './api.js';

const { GET, POST, PATCH, PUT } = createClient<paths>({ baseUrl: process.argv[2] });

const { data: created } = await POST('/orders', {
  body: { customerId: 1, address: null, lines: [{ quantity: 1 }] },
});
if (created === undefined) throw new Error('The order was refused.');
const params = { path: { id: String(created.id) } };
const lines = [{ id: created.lines[0].id }, { quantity: 3 }];
const { data: patched } = await PATCH('/orders/{id}', {
  params,
  body: { status: 'paid', address: { city: 'Oslo' }, lines },
});
const { error } = await PUT('/orders/{id}', {
  params,
  body: { customerId: 1, gift: true, note: 'Far too long' },
});
const { data: page } = await GET('/orders');

export const misuses = () => [
  // @ts-expect-error A new order needs its customer.
  POST('/orders', { body: {} }),
  // @ts-expect-error There is no such status.
  PATCH('/orders/{id}', { params, body: { status: 'lost' } }),
  // @ts-expect-error A new line needs its quantity.
  PATCH('/orders/{id}', { params, body: { lines: [{}] } }),
];

const quantities: number[] | undefined = patched?.lines.map(({ quantity }) => quantity);
const city: string | undefined = page?.items[0].address?.city;
console.log(JSON.stringify({ quantities, city, total: page?.total, refused: error?.issues?.[0].path }));
