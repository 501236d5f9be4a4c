import { mergeOrder, toLineDto, toOrder, toOrderDto } from './hand-written.js';
import { app, compiled, deepkit, interpreted, mapper, Orders, transform } from './libraries.js';
import { Line, LineDto, lineNumber, Order, OrderDto, orderNumber } from './model.js';
import type { Race, Work } from './timing.js';

const INPUTS = 16;
const several = <T>(make: (index: number) => T): T[] =>
  Array.from({ length: INPUTS }, (_, index) => make(index));
const bodyOf = (order: Order): OrderDto => JSON.parse(JSON.stringify(toOrderDto(order))) as OrderDto;

const orders = several((index) => orderNumber(index));
const bodies = orders.map(bodyOf);
const rows = Array.from({ length: 1000 }, (_, index) => lineNumber(index));
const service = app.get(Orders);

/** Each order gets a body for each list of ids in turn, so that every update changes the note and all ten quantities. */
function updating(
  ids: readonly (readonly number[])[],
  update: (body: OrderDto, order: Order) => Order,
): Work {
  const stored = several((index) => orderNumber(index));
  const sent = ids.flatMap((lineIds, side) =>
    several((index) => {
      const lines = lineIds.map((id) => Object.assign(lineNumber(id), { quantity: 10 + side }));
      return bodyOf(Object.assign(orderNumber(index), { note: `Side ${side}`, lines }));
    }),
  );
  return (turn) => update(sent[turn % sent.length], stored[turn % INPUTS]);
}

function updateRace(title: string, ids: readonly (readonly number[])[]): Race {
  return {
    title,
    contestants: {
      'hand-written': () => updating(ids, mergeOrder),
      'nestjs-geda': () =>
        updating(ids, (body, order) => compiled.assembleEntity(body, order, { dtoClass: OrderDto })),
      interpreted: () =>
        updating(ids, (body, order) => interpreted.assembleEntity(body, order, { dtoClass: OrderDto })),
    },
  };
}

const TEN = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
/** Each list drops the first line of the one before, and adds a line at the end. */
const SLIDING = Array.from({ length: 16 }, (_, start) => TEN.map((id) => 1 + ((id + start) % 16)));

export const races: readonly Race[] = [
  {
    title: 'Entity graph to DTO',
    contestants: {
      'hand-written': () => (turn) => toOrderDto(orders[turn % INPUTS]),
      'nestjs-geda': () => (turn) => compiled.assembleDto(OrderDto, orders[turn % INPUTS]),
      interpreted: () => (turn) => interpreted.assembleDto(OrderDto, orders[turn % INPUTS]),
      Deepkit: () => (turn) => deepkit.order(orders[turn % INPUTS]),
      AutoMapper: () => (turn) => mapper.map(orders[turn % INPUTS], Order, OrderDto),
      'class-transformer': () => (turn) => transform(OrderDto, orders[turn % INPUTS]),
    },
  },
  {
    title: '1,000 flat rows to DTOs',
    contestants: {
      'hand-written': () => () => rows.map(toLineDto),
      'nestjs-geda': () => () => compiled.assembleDtos(LineDto, rows),
      interpreted: () => () => interpreted.assembleDtos(LineDto, rows),
      Deepkit: () => () => deepkit.lines(rows),
      AutoMapper: () => () => mapper.mapArray(rows, Line, LineDto),
      'class-transformer': () => () => transform(LineDto, rows),
    },
  },
  {
    title: 'One flat object',
    contestants: {
      'hand-written': () => (turn) => toLineDto(rows[turn % INPUTS]),
      'nestjs-geda': () => (turn) => compiled.assembleDto(LineDto, rows[turn % INPUTS]),
      interpreted: () => (turn) => interpreted.assembleDto(LineDto, rows[turn % INPUTS]),
      Deepkit: () => (turn) => deepkit.line(rows[turn % INPUTS]),
      AutoMapper: () => (turn) => mapper.map(rows[turn % INPUTS], Line, LineDto),
      'class-transformer': () => (turn) => transform(LineDto, rows[turn % INPUTS]),
    },
  },
  {
    title: 'Plain body to a new entity graph',
    contestants: {
      'hand-written': () => (turn) => toOrder(bodies[turn % INPUTS]),
      'nestjs-geda': () => (turn) =>
        compiled.assembleEntity(bodies[turn % INPUTS], Order, { dtoClass: OrderDto }),
      interpreted: () => (turn) =>
        interpreted.assembleEntity(bodies[turn % INPUTS], Order, { dtoClass: OrderDto }),
      AutoMapper: () => (turn) => mapper.map(bodies[turn % INPUTS], OrderDto, Order),
    },
  },
  updateRace('Update in place, lines in stored order', [TEN, TEN]),
  updateRace('Update in place, one line dropped and one added', SLIDING),
  {
    title: 'The graph through other doors',
    contestants: {
      'direct call': () => (turn) => compiled.assembleDto(OrderDto, orders[turn % INPUTS]),
      '@Transferable': () => (turn) => service.get(orders[turn % INPUTS]),
      'async method': () => (turn) => compiled.assembleDtoAsync(OrderDto, orders[turn % INPUTS]),
    },
  },
];
