import { expect, it } from '@jest/globals';
import { Order, shopDtos, shopRetriever, storedOrder } from '../fixtures/shop.js';
import { make, rejectionOf, tick } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

const EVENTS = ['Dto', 'Entity'].flatMap((side) =>
  ['Assembly', 'Assembled', 'Failed'].map((when) => `on${side}${when}`),
);

describeEveryWay('events', (style) => {
  const { OrderDto } = shopDtos(style);
  const listening = (events = EVENTS) => {
    const [heard, logged, retriever] = [[], [], shopRetriever()];
    const listeners = Object.fromEntries(
      events.map((event) => [event, { onEvent: (...context) => heard.push([event, ...context]) }]),
    );
    const logger = { error: (error) => logged.push(error) };
    return {
      heard,
      logged,
      retriever,
      support: style.createSupport({ listeners, logger, adapters: { retriever } }),
    };
  };
  const bad = () => make(OrderDto, { note: 'b', customerId: 9 });

  it('fires around each top-level object, with the context, the DTO and the entity', () => {
    const { heard, support } = listening();
    const order = storedOrder();
    const dto = support.assembleDto(OrderDto, order, 'show');
    const copy = support.assembleEntity(dto, Order, { context: 'copy' });
    expect(heard).toEqual([
      ['onDtoAssembly', 'show', dto, order],
      ['onDtoAssembled', 'show', dto, order],
      ['onEntityAssembly', 'copy', dto, copy],
      ['onEntityAssembled', 'copy', dto, copy],
    ]);
    expect([heard[0][2] === dto, heard[2][3] === copy]).toEqual([true, true]);
  });

  it('gives null and logs when no failure listener rethrows', () => {
    const { heard, logged, support } = listening(['onEntityFailed', 'onDtoFailed']);
    const order = storedOrder();
    expect(support.assembleEntity(bad(), order)).toBeNull();
    expect(support.assembleDto(OrderDto, { lines: 5 })).toBeNull();
    expect(order).toEqual(storedOrder());
    expect(logged).toMatchObject([{ code: 'NOT_FOUND' }, { code: 'INVALID_VALUE' }]);
    expect(heard).toEqual([
      ['onEntityFailed', undefined, bad(), order, logged[0]],
      ['onDtoFailed', undefined, expect.any(OrderDto), { lines: 5 }, logged[1]],
    ]);
  });

  it('skips the failed item of a batch, which still makes one query', () => {
    const { heard, retriever, support } = listening();
    const orders = support.assembleEntities(
      [make(OrderDto, { customerId: 1 }), bad(), make(OrderDto, { customerId: 2 })],
      Order,
    );
    expect(orders.map(({ customer }) => customer.id)).toEqual([1, 2]);
    expect(heard.map(([event]) => event.slice(8))).toEqual([
      'Assembly',
      'Assembled',
      'Assembly',
      'Failed',
      'Assembly',
      'Assembled',
    ]);
    expect(retriever.calls).toEqual([[1, 9, 2]]);
  });

  it('throws with no failure listener, or with one that rethrows', () => {
    const { support } = listening(['onEntityAssembly']);
    expect(() => support.assembleEntity(bad(), Order)).toThrow('No Customer');
    const rethrow = () => {
      throw new Error('mine');
    };
    support.addListener('onEntityFailed', rethrow);
    expect(() => support.assembleEntity(bad(), Order)).toThrow('mine');
    support.removeListener(rethrow);
    expect(() => support.assembleEntity(bad(), Order)).toThrow('No Customer');
  });

  it('awaits listeners in an async call, and undoes the write when a late one fails', async () => {
    const { support } = listening([]);
    support.addListener('onEntityAssembly', (_context, dto: any) => tick().then(() => (dto.note = 'tidied')));
    expect((await support.assembleEntityAsync(new OrderDto(), storedOrder())).note).toBe('tidied');
    support.addListener('onEntityAssembled', () => Promise.reject(new Error('veto')));
    const order = storedOrder();
    expect((await rejectionOf(support.assembleEntityAsync(new OrderDto(), order))).message).toBe('veto');
    expect(order).toEqual(storedOrder());
  });

  it('does not let a sync call take an async failure listener for consent', async () => {
    const { support, logged } = listening([]);
    support.addListener('onEntityFailed', (...context) => Promise.reject(context[3]));
    expect(() => support.assembleEntity(bad(), Order)).toThrow('No Customer');
    await tick();
    expect(logged).toHaveLength(1);
  });

  it('refuses an unknown event', () => {
    expect(() => listening(['onDtoAsembled'])).toThrow('Did you mean "onDtoAssembled"?');
  });
});
