import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { createApp } from './create-app.js';
import type { OrderDto } from './orders/order.dto.js';

const audit: unknown[] = [];
const app = await createApp({
  logger: {
    log: (message: unknown, context: unknown) => context === 'Audit' && audit.push(message),
    warn: console.warn,
    error: console.error,
  },
});
await app.listen(0, '127.0.0.1');
const base = await app.getUrl();

const show = (value: unknown): string => inspect(value, { depth: null, breakLength: 110, compact: 3 });

async function send(title: string, request: string, expected: number, body?: object): Promise<OrderDto> {
  const [method, path] = request.split(' ');
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(base + path, { method, headers, body: JSON.stringify(body) });
  const answer = (await response.json()) as OrderDto;
  console.log(`\n# ${title}\n> ${request} ${body ? show(body) : ''}\n< ${response.status} ${show(answer)}`);
  for (const line of audit.splice(0)) console.log(`  audit: ${String(line)}`);
  assert.equal(response.status, expected);
  return answer;
}

try {
  await send('A page of products, mapped by DSL. Their cost stays private', 'GET /products?size=3', 200);

  const { id, version, lines } = await send(
    'Create an order. Ids become stored entities',
    'POST /orders',
    201,
    {
      customerId: 1,
      deliverBy: '2027-01-15T10:00+01:00',
      address: { street: 'Mill Lane 4', city: 'Bergen' },
      lines: [
        { productId: 1, quantity: 2 },
        { productId: 2, quantity: 1 },
      ],
    },
  );

  const patched = await send('Change one line, drop one and add one', `PATCH /orders/${id}`, 200, {
    version,
    address: { city: 'Tromsø' },
    lines: [
      { id: lines[0].id, quantity: 5 },
      { productId: 3, quantity: 1 },
    ],
  });

  await send('Name an unknown product', `PATCH /orders/${id}`, 400, {
    version: patched.version,
    note: 'This must not be saved',
    lines: [
      { id: lines[0].id, quantity: 9 },
      { productId: 999, quantity: 1 },
    ],
  });

  assert.deepEqual(await send('The refused PATCH changed nothing', `GET /orders/${id}`, 200), patched);
} finally {
  await app.close();
}
