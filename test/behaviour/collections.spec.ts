import { expect, it } from '@jest/globals';
import { Line, Order, shopDtos, shopRetriever, storedOrder } from '../fixtures/shop.js';
import { json, make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('collections', (style) => {
  const { Dto, DtoField, DtoCollection, DtoProjection, createSupport } = style;
  const withLines = (options = {}) => {
    const { OrderDto, LineDto } = shopDtos(style, options);
    const support = createSupport({ adapters: { retriever: shopRetriever() }, beans: { set: Set } });
    return {
      LineDto,
      read: (order) => support.assembleDto(OrderDto, order).lines,
      write: (lines, order: any = storedOrder()) =>
        support.assembleEntity({ lines }, order, { dtoClass: OrderDto }).lines,
    };
  };
  const { read, write, LineDto } = withLines();
  const ids = (lines) => [...lines].map((line) => line.id);
  const orderOf = (...lines) => make(Order, { lines: lines.map((line) => make(Line, line)) });

  it('updates, removes and adds in the same container', () => {
    const order = storedOrder();
    const { lines } = order;
    const kept = lines[1];
    expect(
      write(
        [
          { quantity: 3, productId: 12 },
          { id: 2, quantity: 9 },
        ],
        order,
      ),
    ).toBe(lines);
    expect(lines[0]).toBe(kept);
    expect(json(lines)).toEqual([
      { id: 2, quantity: 9, product: { id: 11, name: 'Jam' }, cost: 8 },
      { quantity: 3, product: { id: 12, name: 'Rye' } },
    ]);
    expect(lines[1]).toBeInstanceOf(Line);
  });

  it("keeps the stored order, or follows the DTO's", () => {
    const body = [{ id: 2 }, {}, { id: 1 }];
    expect(ids(write(body))).toEqual([1, 2, undefined]);
    expect(ids(withLines({ keepDtoOrder: true }).write(body))).toEqual([2, undefined, 1]);
  });

  it('keeps missing items under removeMissing: false', () => {
    expect(ids(withLines({ removeMissing: false }).write([{ id: 2 }, {}]))).toEqual([1, 2, undefined]);
  });

  it('empties the container for null, and leaves a null one alone', () => {
    const order = storedOrder();
    const { lines } = order;
    expect(write(null, order)).toBe(lines);
    expect(lines).toEqual([]);
    expect(write(null, make(Order, { lines: null }))).toBeNull();
    expect(write([], make(Order, { lines: null }))).toEqual([]);
  });

  it('adds an item for an unknown key, or refuses it', () => {
    expect(write([{ id: 9, quantity: 4 }])).toEqual([{ quantity: 4 }]);
    const strict = withLines({ onUnknownKey: 'reject' });
    expect(thrownBy(() => strict.write([{ id: 1 }, { id: 9 }]))).toMatchObject({
      code: 'UNKNOWN_KEY',
      path: 'lines[1]',
    });
    expect(thrownBy(() => strict.write([{ id: 9 }], Order)).code).toBe('UNKNOWN_KEY');
    expect(strict.write([{}, { id: null }])).toHaveLength(2);
  });

  it.each([
    [[1, 1], storedOrder()],
    [[9, 9], storedOrder()],
    [[1, '1'], storedOrder()],
    [[3, 3], orderOf({ id: 3 }, { id: 3 })],
    [[3, 3], Order],
  ])('refuses the keys %j', (keys, order) => {
    const error = thrownBy(() =>
      write(
        keys.map((id) => ({ id })),
        order,
      ),
    );
    expect(error).toMatchObject({ code: 'DUPLICATE_KEY', path: 'lines[1]' });
  });

  it('matches a key that was sent as text, rather than replace the item', () => {
    expect(write([{ id: '2' }])).toEqual([storedOrder().lines[1]]);
  });

  it('matches by several fields, without confusing their parts', () => {
    @Dto()
    class SeatDto {
      @DtoField() row;
      @DtoField() seat;
    }
    @Dto()
    class HallDto {
      @DtoCollection({ dto: SeatDto, matchBy: ['row', 'seat'] }) seats;
    }
    const halls = createSupport();
    const first = { row: 'a,b', seat: 'c' };
    const second = { row: 'a', seat: 'b,c' };
    const book = (seats) =>
      halls.assembleEntity(make(HallDto, { seats }), {
        seats: [
          { ...first, by: 1 },
          { ...second, by: 2 },
        ],
      });
    expect(book([second, { row: 'a' }]).seats).toEqual([{ ...second, by: 2 }, { row: 'a' }]);
    expect(thrownBy(() => book([first, first])).code).toBe('DUPLICATE_KEY');
  });

  it('matches by a reference, and by a converted field in any spelling', () => {
    expect(withLines({ matchBy: 'productId' }).write([{ productId: 11, quantity: 5 }])).toMatchObject([
      { id: 2, quantity: 5 },
    ]);
    @Dto()
    class DayDto {
      @DtoField({ types: [String, Date] }) date;
    }
    @Dto()
    class DiaryDto {
      @DtoCollection({ dto: DayDto, matchBy: 'date' }) days;
    }
    const days = [{ date: new Date('2026-03-01'), kept: true }];
    createSupport().assembleEntity(make(DiaryDto, { days: [{ date: '2026-03-01T01:00+01:00' }] }), { days });
    expect(days).toMatchObject([{ kept: true }]);
  });

  it('matches through a custom matcher', () => {
    class ByQuantity {
      match = (dto, line) => dto.quantity === line.quantity;
    }
    const custom = withLines({ matchBy: undefined, dtoToEntityMatcher: ByQuantity });
    expect(ids(custom.write([{ quantity: 7 }, { quantity: 1 }]))).toEqual([2, undefined]);
    expect(thrownBy(() => custom.write([{ quantity: 1 }, { quantity: 1 }])).code).toBe('DUPLICATE_KEY');
    const waiting = withLines({ matchBy: undefined, dtoToEntityMatcher: { match: async () => false } });
    expect(() => waiting.write([{}])).toThrow(/matcher returned a promise/);
  });

  it('replaces all items when there is no matcher', () => {
    expect(withLines({ matchBy: undefined }).write([{ id: 1, quantity: 2 }])).toEqual([{ quantity: 2 }]);
  });

  it('converts between arrays and Sets', () => {
    const order: any = storedOrder();
    const lines = (order.lines = new Set(order.lines));
    expect(read(order)).toMatchObject([{ id: 1 }, { id: 2 }]);
    expect(write(new Set([{ id: 2 }]), order)).toBe(lines);
    expect(ids(lines)).toEqual([2]);
    for (const options of [
      { dtoCollectionClass: Set, entityCollectionClass: Set },
      { dtoCollectionClass: Array, dtoCollectionClassKey: 'set', entityCollectionClassKey: 'set' },
    ]) {
      const sets = withLines(options);
      expect(sets.read(storedOrder())).toBeInstanceOf(Set);
      expect(ids(json(sets.read(storedOrder())))).toEqual([1, 2]);
      expect(sets.write([{}], Order)).toBeInstanceOf(Set);
    }
  });

  it('judges every item by itself on a read', () => {
    const dtos = read({ lines: [null, undefined, {}, storedOrder().lines[0]] });
    expect(dtos).toStrictEqual([
      null,
      null,
      new LineDto(),
      make(LineDto, { id: 1, quantity: 2, productId: 10 }),
    ]);
  });

  it.each([
    [[{}, null], 'lines[1]'],
    [[[]], 'lines[0]'],
    [[{ id: { $gt: 0 } }], 'lines[0].id'],
    [{ 0: {}, length: 1 }, 'lines'],
    ['ab', 'lines'],
  ])('refuses %j', (lines, path) => {
    expect(thrownBy(() => write(lines))).toMatchObject({ code: 'INVALID_VALUE', path });
  });

  it('neither shows, changes nor removes the items that where hides', () => {
    const cheap = withLines({ where: (line) => line.cost < 6 });
    expect(ids(cheap.read(storedOrder()))).toEqual([1]);
    expect(cheap.write([{ id: 2, quantity: 9 }])).toEqual([storedOrder().lines[1], { quantity: 9 }]);
    expect(ids(cheap.write(null))).toEqual([2]);
  });

  it('skips the items that whereDto refuses, and keeps the indexes as sent', () => {
    const positive = withLines({ whereDto: (line) => line.quantity > 0 });
    expect(
      ids(
        positive.write([
          { quantity: 0, productId: 99 },
          { id: 1, quantity: 1 },
        ]),
      ),
    ).toEqual([1]);
    expect(thrownBy(() => positive.write([{ quantity: 0 }, { quantity: 1, productId: 99 }])).path).toBe(
      'lines[1].productId',
    );
  });

  it('orders by field names or a comparator, and never reorders the source', () => {
    const order = orderOf(
      { id: 1, quantity: 1 },
      { id: 4, quantity: null },
      { id: 3, quantity: 10 },
      { id: 2, quantity: 10 },
    );
    expect(ids(withLines({ orderBy: ['-quantity', 'id'] }).read(order))).toEqual([2, 3, 1, 4]);
    expect(ids(withLines({ orderBy: (a, b) => b.id - a.id }).read(order))).toEqual([4, 3, 2, 1]);
    expect(ids(order.lines)).toEqual([1, 4, 3, 2]);
  });

  it('projects the values at a path through collections', () => {
    @Dto()
    class ReportDto {
      @DtoProjection('orders.lines.product.name') names;
      @DtoProjection('orders.lines.product.name', { orderBy: 'asc' }) sorted;
      @DtoProjection('orders.lines.cost', { orderBy: (a, b) => b - a }) costs;
    }
    const reports = createSupport();
    const orders = new Set([storedOrder(), orderOf({ product: null, cost: 6 })]);
    const dto = reports.assembleDto(ReportDto, { orders });
    expect(dto).toEqual({ names: ['Tea', 'Jam', null], sorted: ['Jam', 'Tea', null], costs: [8, 6, 5] });
    expect(reports.assembleDto(ReportDto, { orders: null }).names).toBeNull();
    expect(reports.assembleEntity(dto, {})).toEqual({});
  });

  it('refuses a filter that returns a promise, which would hide nothing', () => {
    expect(() => withLines({ where: async () => false }).read(storedOrder())).toThrow(
      'filter returned a promise',
    );
  });
});
