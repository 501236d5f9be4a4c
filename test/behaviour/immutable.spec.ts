import { expect, it } from '@jest/globals';
import { Customer, customers, shopRetriever } from '../fixtures/shop.js';
import { make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

class Money {
  constructor(
    readonly amount,
    readonly currency,
  ) {
    if (amount === undefined) throw new Error('An amount is required');
    Object.freeze(this);
  }
}

class Frozen {
  constructor(fields) {
    Object.freeze(Object.assign(this, fields));
  }
}

const toMoney = (fields) => new Money(fields.amount, fields.currency);

describeEveryWay('immutable classes', (style) => {
  const {
    Dto,
    DtoField,
    DtoParent,
    DtoVirtualField,
    DtoCollection,
    DtoMap,
    DtoReference,
    DtoProjection,
    createSupport,
  } = style;
  @Dto({ construct: (fields) => new MoneyDto(fields.sum, fields.currency), constructEntity: toMoney })
  class MoneyDto {
    @DtoField('amount') readonly sum;
    @DtoField() readonly currency;
    constructor(sum, currency) {
      Object.freeze(Object.assign(this, { sum, currency }));
    }
  }
  @Dto()
  class OfferDto {
    @DtoField({ dto: MoneyDto }) price;
    @DtoField() title;
  }
  const support = createSupport();

  it('builds a DTO from its mapped values', () => {
    expect(support.assembleDto(MoneyDto, new Money(5, 'EUR'))).toStrictEqual(new MoneyDto(5, 'EUR'));
  });

  it('replaces an entity, taking what a PATCH leaves out from the old one', () => {
    const old = new Money(5, 'EUR');
    let changes;
    const offer = support.assembleEntity(
      make(OfferDto, { price: { sum: 6 } }),
      { price: old },
      { onChanges: (all) => (changes = all) },
    );
    expect(offer.price).toStrictEqual(new Money(6, 'EUR'));
    expect(changes).toEqual([{ path: 'price.sum', kind: 'set', from: 5, to: 6 }]);
    expect(support.assembleEntity(new MoneyDto(7, undefined), old)).toStrictEqual(new Money(7, 'EUR'));
    expect(support.assembleEntity(new MoneyDto(5, 'EUR'), old)).toBe(old);
    expect(support.assembleEntity(new MoneyDto(1, 'NOK'), Money)).toStrictEqual(new Money(1, 'NOK'));
  });

  it("reports a constructor's refusal with its path", () => {
    const error = thrownBy(() => support.assembleEntity(make(OfferDto, { price: {} }), {}));
    expect(error).toMatchObject({
      code: 'ADAPTER_FAILED',
      path: 'price',
      cause: { message: 'An amount is required' },
    });
  });

  it('takes the constructors and the mapping from the containing field', () => {
    const olds = [];
    @Dto()
    class QuoteDto {
      @DtoField({
        dto: Money,
        fields: { amount: 'cents', currency: 'code' },
        construct: toMoney,
        constructEntity: (fields, old) => (olds.push(old), new Frozen(fields)),
      })
      price;
    }
    const quotes = createSupport();
    const price = new Frozen({ cents: 5, code: 'EUR' });
    expect(quotes.assembleDto(QuoteDto, { price }).price).toStrictEqual(new Money(5, 'EUR'));
    const quote = quotes.assembleEntity(make(QuoteDto, { price: new Money(6, 'NOK') }), { price });
    expect(quote.price).toStrictEqual(new Frozen({ cents: 6, code: 'NOK' }));
    expect(olds).toEqual([price]);
  });

  it.each([false, true])('feeds a constructor from every kind of binding (async: %p)', async (async) => {
    const maybe = (value) => (async ? Promise.resolve(value) : value);
    const upper = {
      convertToDto: (text) => maybe(text.toUpperCase()),
      convertToEntity: (text) => maybe(text.toLowerCase()),
    };
    const stamp = {
      convertToDto: (bill) => maybe(bill.by),
      convertToEntity: (value, draft) => void (draft.by = value),
    };
    @Dto()
    class PayerDto {
      @DtoField() id;
    }
    @Dto({ construct: (fields) => new Frozen(fields), constructEntity: (fields) => new Frozen(fields) })
    class BillDto {
      @DtoField({ converter: upper }) title;
      @DtoField('place.city') city;
      @DtoVirtualField({ converter: stamp }) stamp;
      @DtoField({ dto: MoneyDto }) total;
      @DtoParent() @DtoField({ dto: PayerDto, entity: Customer }) payer;
      @DtoReference({ value: 'buyer', entity: Customer }) buyerId;
      @DtoCollection({ dto: MoneyDto, matchBy: 'currency' }) parts;
      @DtoMap({ dto: MoneyDto, dtoMapClass: Object }) fees;
      @DtoProjection('parts.amount') amounts;
    }
    const bills = createSupport({ adapters: { retriever: shopRetriever({ async }) } });
    const euros = { sum: 2, currency: 'EUR' };
    const body = {
      title: 'TEA',
      city: 'Riga',
      stamp: 'Bo',
      total: euros,
      payer: { id: 1 },
      buyerId: 2,
      parts: [euros],
      fees: { post: euros },
    };
    const old: any = new Frozen({
      place: Object.freeze({ city: 'Oslo' }),
      parts: Object.freeze([new Money(1, 'EUR')]),
    });

    const bill: any = await bills[async ? 'assembleEntityAsync' : 'assembleEntity'](body, old, {
      dtoClass: BillDto,
    });
    expect(bill).toMatchObject({
      title: 'tea',
      by: 'Bo',
      payer: customers[0],
      buyer: customers[1],
      parts: [new Money(2, 'EUR')],
    });
    expect(await bills[async ? 'assembleDtoAsync' : 'assembleDto'](BillDto, bill)).toEqual({
      ...body,
      amounts: [2],
    });
    expect(old).toEqual({ place: { city: 'Oslo' }, parts: [new Money(1, 'EUR')] });
  });

  it('awaits a constructor, and copies a frozen object on a path', async () => {
    @Dto({ constructEntity: async (fields) => new Frozen(fields) })
    class TagDto {
      @DtoField('price.amount') amount;
    }
    const old = new Frozen({ price: new Money(1, 'EUR') });
    expect(await createSupport().assembleEntityAsync(make(TagDto, { amount: 2 }), old)).toStrictEqual(
      new Frozen({ price: new Money(2, 'EUR') }),
    );
  });
});
