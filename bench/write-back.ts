import assert from 'node:assert/strict';
import { plainToClassFromExist } from 'class-transformer';
import { compiled, mapper } from './libraries.js';
import { Order, OrderDto, orderNumber } from './model.js';

type Update = (body: object, order: Order) => unknown;

const UPDATES: Record<string, Update> = {
  'nestjs-geda': (body, order) => compiled.assembleEntity(body, order, { dtoClass: OrderDto }),
  AutoMapper: (body, order) => mapper.mutate(body, order, OrderDto, Order),
  'class-transformer': (body, order) => plainToClassFromExist(order, body),
};

const TRIALS: Record<string, (update: Update, order: Order) => boolean> = {
  'Keeps the fields that a body leaves out'(update, order) {
    update({ note: 'Knock' }, order);
    return order.note === 'Knock' && order.status === 'open';
  },
  'Updates the child that an id names'(update, order) {
    update({ lines: [{ id: 2, quantity: 9 }] }, order);
    return order.lines[0].quantity === 9 && order.lines[0].sku === 'SKU-2';
  },
  'Undoes a write when a setter throws'(update, order) {
    Object.defineProperty(order, 'note', { get: () => 'Knock', set: () => assert.fail('refused') });
    assert.throws(() => update({ status: 'paid', note: 'Ring' }, order));
    return order.status === 'open';
  },
};

/** What each library's own update call does to a stored order, with no custom code. */
export function writeBack(): string[][] {
  const rows = Object.entries(TRIALS).map(([title, holds]) => [
    title,
    ...Object.values(UPDATES).map((update) => (holds(update, orderNumber(1)) ? 'yes' : 'no')),
  ]);
  return [['Updating an entity', ...Object.keys(UPDATES)], ...rows];
}
