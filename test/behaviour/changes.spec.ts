import { expect, it } from '@jest/globals';
import { Converters } from 'nestjs-geda/core';
import { customers, Order, shopDtos, shopRetriever, storedOrder } from '../fixtures/shop.js';
import { json, make } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('change sets', (style) => {
  const { Dto, DtoField, createSupport } = style;
  const { OrderDto } = shopDtos(style, { keepDtoOrder: true });
  @Dto()
  class PlanDto {
    @DtoField() at;
    @DtoField({ converter: Converters.clone }) tags;
    @DtoField({ fields: { city: 'city' } }) place;
  }
  const support = createSupport({ adapters: { retriever: shopRetriever() } });
  const changesOf = (body, entity, dtoClass: any = OrderDto) => {
    const calls = [];
    support.assembleEntity(body, entity, { dtoClass, onChanges: (changes) => calls.push(changes) });
    expect(calls).toHaveLength(1);
    return calls[0];
  };

  it('lists what really changed, and a new item as one change', () => {
    const order = storedOrder();
    const [removed] = order.lines;
    const body = {
      note: 'Ring twice',
      city: 'Riga',
      customerId: 2,
      lines: [{ id: 2, quantity: 4, productId: 11 }, { quantity: 1 }],
    };
    expect(changesOf(body, order)).toEqual([
      { path: 'city', kind: 'set', from: 'Oslo', to: 'Riga' },
      { path: 'customerId', kind: 'set', from: customers[0], to: customers[1] },
      { path: 'lines[0].quantity', kind: 'set', from: 1, to: 4 },
      { path: 'lines[0]', kind: 'remove', from: removed, to: undefined },
      { path: 'lines[1]', kind: 'add', from: undefined, to: order.lines[1] },
    ]);
  });

  it('is empty for a DTO that was just read, even where the retriever gives other copies', () => {
    const order = json(storedOrder());
    expect(changesOf(json(support.assembleDto(OrderDto, order)), order)).toEqual([]);
  });

  it('takes equal dates and equal data for no change', () => {
    expect(changesOf({ at: new Date(5), tags: ['a'] }, { at: new Date(5), tags: ['a'] }, PlanDto)).toEqual(
      [],
    );
    expect(
      changesOf({ at: new Date(6), tags: ['b'] }, { at: new Date(5), tags: ['a'] }, PlanDto),
    ).toHaveLength(2);
  });

  it('reports a nested entity that comes or goes, and a new order of items', () => {
    const place = { city: 'Oslo' };
    expect(changesOf({ place }, { place: null }, PlanDto)).toEqual([
      { path: 'place', kind: 'set', from: null, to: place },
    ]);
    expect(changesOf({ place: null }, { place }, PlanDto)).toEqual([
      { path: 'place', kind: 'set', from: place, to: null },
    ]);
    expect(changesOf({ lines: [{ id: 2 }, { id: 1 }] }, storedOrder())).toMatchObject([
      { path: 'lines', kind: 'set', from: [{ id: 1 }, { id: 2 }], to: [{ id: 2 }, { id: 1 }] },
    ]);
  });

  it('reports what a setter stored', () => {
    class Trimmed {
      #note = 'a';
      get note() {
        return this.#note;
      }
      set note(note) {
        this.#note = note.trim();
      }
    }
    expect(changesOf({ note: ' a ' }, new Trimmed())).toEqual([]);
  });

  it('covers new entities, batches and async calls', async () => {
    expect(changesOf({ note: 'a' }, Order)).toEqual([
      { path: 'note', kind: 'set', from: undefined, to: 'a' },
    ]);
    let paths;
    await support.assembleEntitiesAsync(
      [make(OrderDto, { note: 'a' }), make(OrderDto, { customerId: 1 })],
      Order,
      {
        adapters: { retriever: shopRetriever({ async: true }) },
        onChanges: async (changes) => (paths = changes.map(({ path }) => path)),
      },
    );
    expect(paths).toEqual(['[0].note', '[1].customerId']);
  });

  it('is not given after a failure', () => {
    const calls = [];
    const options = { dtoClass: OrderDto, onChanges: (changes) => calls.push(changes) };
    expect(() => support.assembleEntity({ note: 'b', customerId: 9 }, storedOrder(), options)).toThrow(
      'No Customer',
    );
    expect(calls).toEqual([]);
  });
});
