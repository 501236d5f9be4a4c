import { expect, it } from '@jest/globals';
import {
  Customer,
  customers,
  Order,
  Product,
  products,
  shopDtos,
  shopRetriever,
  storedOrder,
} from '../fixtures/shop.js';
import { deepFreeze, make, retrieverOf, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

deepFreeze([customers, products]);

describeEveryWay('parents and references', (style) => {
  const { Dto, DtoField, DtoParent, DtoReference, createSupport } = style;
  const { OrderDto } = shopDtos(style);
  @Dto()
  class CustomerDto {
    @DtoField('id') number;
    @DtoField() name;
  }
  @Dto()
  class SaleDto {
    @DtoField({ dto: CustomerDto, entity: Customer }) @DtoParent('number') customer;
    @DtoParent({ value: 'number', onMissing: 'null' })
    @DtoField({ dto: CustomerDto, entity: Customer })
    payer;
    @DtoReference({ value: 'gifts', entity: Product, many: true }) giftIds;
    @DtoReference({ value: 'extras', entity: Product, many: true, onMissing: 'null' }) extraIds;
  }
  const support = createSupport();
  const write = (dtoClass, body, entity, retriever = shopRetriever()) =>
    support.assembleEntity(body, entity, { dtoClass, adapters: { retriever } });

  it('fetches a parent by its key, and never writes to it', () => {
    const sale = write(SaleDto, { customer: { number: 2, name: 'Changed' } }, { customer: customers[0] });
    expect(sale.customer).toBe(customers[1]);
    expect(support.assembleDto(SaleDto, sale).customer).toStrictEqual(
      make(CustomerDto, { number: 2, name: 'Bo' }),
    );
  });

  it('fetches a reference, and clears it for null', () => {
    expect(write(OrderDto, { customerId: 2 }, storedOrder()).customer).toBe(customers[1]);
    expect(write(OrderDto, { customerId: null }, storedOrder()).customer).toBeNull();
    expect(write(SaleDto, { customer: null }, { customer: customers[0] }).customer).toBeNull();
  });

  it('says where a key found nothing', () => {
    const error = thrownBy(() => write(OrderDto, { lines: [{ id: 1 }, { productId: 99 }] }, storedOrder()));
    expect(error).toMatchObject({
      code: 'NOT_FOUND',
      message: 'lines[1].productId: No Product has the key 99.',
    });
    expect(thrownBy(() => write(SaleDto, { giftIds: [10, 99] }, {})).path).toBe('giftIds[1]');
  });

  it('gives null, or leaves the item out, under onMissing', () => {
    expect(write(SaleDto, { payer: { number: 9 }, extraIds: [99, 10] }, {})).toEqual({
      payer: null,
      extras: [products[0]],
    });
  });

  it.each([
    [{ customer: {} }, 'customer'],
    [{ customer: 2 }, 'customer'],
    [{ customer: { number: { $ne: null } } }, 'customer'],
    [{ giftIds: [[10]] }, 'giftIds[0]'],
    [{ giftIds: [null] }, 'giftIds[0]'],
    [{ giftIds: [true] }, 'giftIds[0]'],
    [{ giftIds: 10 }, 'giftIds'],
  ])('keeps %j from the retriever', (body, path) => {
    const retriever = shopRetriever();
    expect(thrownBy(() => write(SaleDto, body, {}, retriever))).toMatchObject({
      code: 'INVALID_VALUE',
      path,
    });
    expect(retriever.calls).toEqual([]);
  });

  it('synchronises a list of ids in its container, from one query', () => {
    const retriever = shopRetriever();
    const linked = make(Product, { id: 11 });
    const gifts = new Set([products[0], linked]);
    const sale = write(SaleDto, { giftIds: [12, 11] }, { gifts }, retriever);
    expect(sale.gifts).toBe(gifts);
    expect([...gifts][1]).toBe(linked);
    expect(support.assembleDto(SaleDto, sale).giftIds).toEqual([12, 11]);
    expect(retriever.calls).toEqual([[12, 11]]);
    expect(write(SaleDto, { giftIds: null }, sale).gifts.size).toBe(0);
  });

  it('links a repeated id once, unless the entity repeats it already', () => {
    expect(write(SaleDto, { giftIds: [10, 11, 10] }, {}).gifts).toEqual([products[0], products[1]]);
    const gifts = [products[0], products[1], products[0]];
    expect(write(SaleDto, { giftIds: [10, 11, 10] }, { gifts: [...gifts] }).gifts).toEqual(gifts);
  });

  it("converts a parent's key as its field does", () => {
    @Dto()
    class TextIdDto {
      @DtoField({ types: [String, Number] }) id;
    }
    @Dto()
    class BillDto {
      @DtoParent() @DtoField({ dto: TextIdDto, entity: Customer }) customer;
    }
    const bills = createSupport({ adapters: { retriever: shopRetriever() } });
    expect(bills.assembleEntity(make(BillDto, { customer: { id: '2' } }), {})).toEqual({
      customer: customers[1],
    });
  });

  it.each([false, true])(
    'asks once per class for a whole batch, with distinct keys (async: %p)',
    async (async) => {
      const retriever = shopRetriever({ async });
      const bodies = [
        { customerId: 1, lines: [{ productId: 10 }, { productId: 11 }] },
        { customerId: 2, lines: [{ productId: 10 }, { productId: 12 }] },
      ];
      const options = { dtoClass: OrderDto, adapters: { retriever } };
      const orders = await support[async ? 'assembleEntitiesAsync' : 'assembleEntities'](
        bodies,
        Order,
        options,
      );
      expect(retriever.calls).toEqual([
        [1, 2],
        [10, 11, 12],
      ]);
      expect(orders[1].lines[1].product).toBe(products[2]);
    },
  );

  it('asks a retriever with no batch method once per key, with the interface and the class', () => {
    abstract class Party {}
    @Dto()
    class DealDto {
      @DtoReference({ entityBeanKeys: 'party', retriever: 'parties' }) buyer;
      @DtoReference({ entityBeanKeys: 'party', retriever: 'parties' }) seller;
    }
    const calls = [];
    const parties = { retrieveByPrimaryKey: (...args) => (calls.push(args), customers[0]) };
    const deals = createSupport({ adapters: { parties } });
    deals
      .getRegistry()
      .dto(class {})
      .forEntity(Customer)
      .alias('party', Party);
    deals.assembleEntity(make(DealDto, { buyer: 1, seller: 1 }), {}, 'deal');
    expect(calls).toEqual([[Party, Customer, 1, { context: 'deal', locals: {} }]]);
  });

  it('knows equal dates as one key', () => {
    @Dto()
    class ShiftDto {
      @DtoReference({ key: 'date', many: true }) days;
    }
    const day = { date: new Date(0) };
    const retriever = { ...retrieverOf([]), retrieveByPrimaryKeys: () => new Map([[day.date, day]]) };
    const shift = createSupport({ adapters: { retriever } }).assembleEntity(
      make(ShiftDto, { days: [new Date(0)] }),
      {},
    );
    expect(shift).toEqual({ days: [day] });
  });

  it('does not write through a reference into the fetched entity', () => {
    @Dto()
    class FlatDto {
      @DtoReference({ value: 'customer', entity: Customer }) customerId;
      @DtoField('customer.name') customerName;
    }
    const flat = createSupport({ adapters: { retriever: shopRetriever() } });
    const dto = Object.assign(flat.assembleDto(FlatDto, storedOrder()), { customerId: 2 });
    expect(flat.assembleEntity(dto, storedOrder()).customer).toEqual({ id: 2, name: 'Bo' });
    expect(flat.verify(FlatDto)).toEqual([
      expect.stringMatching(/FlatDto\.customerName: it is never written/),
    ]);
  });

  it('reports a retriever that fails, or that gives no Map', () => {
    const cause = new Error('down');
    const failing = (answer) =>
      thrownBy(() => write(OrderDto, { customerId: 1 }, {}, { retrieveByPrimaryKeys: answer }));
    expect(
      failing(() => {
        throw cause;
      }),
    ).toMatchObject({ code: 'ADAPTER_FAILED', path: 'customerId', cause });
    expect(failing(() => []).message).toMatch(/must give a Map/);
  });
});
