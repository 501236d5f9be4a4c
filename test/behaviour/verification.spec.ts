import { expect, it } from '@jest/globals';
import * as geda from 'nestjs-geda/core';
import { Line, Order, shopDtos, shopRetriever } from '../fixtures/shop.js';
import { thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('verification', (style) => {
  const { Dto, DtoField, DtoParent, DtoVirtualField, DtoCollection, DtoMap, DtoReference, createSupport } =
    style;
  const { OrderDto, LineDto } = shopDtos(style);

  it('passes a sound mapping', () => {
    expect(createSupport({ adapters: { retriever: shopRetriever() } }).verify(OrderDto)).toEqual([]);
  });

  it('reports all problems at once, at any depth', () => {
    @Dto()
    class FaultyDto {
      @DtoField({ converter: 'mony' }) id;
      @DtoField() note;
      @DtoField('note') remark;
      @DtoField({ dtoBeanKey: 'adress' }) shipping;
      @DtoCollection({ dto: LineDto }) lines;
    }
    const support = createSupport({ adapters: { money: {} }, beans: { address: Line } });
    const error = thrownBy(() => support.verify(FaultyDto, Order));
    expect(error).toBeInstanceOf(geda.MappingError);
    expect(error.problems.toSorted()).toEqual([
      expect.stringMatching(/^FaultyDto\.id: no converter is registered as "mony"\. Did you mean "money"\?/),
      expect.stringMatching(/^FaultyDto\.remark: it writes to "note", and so does FaultyDto\.note/),
      expect.stringMatching(
        /^FaultyDto\.shipping: the bean factory has no bean "adress"\. Did you mean "address"\?/,
      ),
      expect.stringMatching(/^LineDto\.productId: no retriever is registered/),
    ]);
  });

  it('warns of a property that the entity seems to lack, and refuses it under strict', () => {
    @Dto(Order)
    class TypoDto {
      @DtoField('shiping.city') city;
    }
    const text = 'TypoDto.city: Order has no property "shiping". Did you mean "shipping"?';
    expect(createSupport().verify(TypoDto)).toEqual([text]);
    expect(() => createSupport().verify(TypoDto, Order, { strict: true })).toThrow(text);
  });

  it('uses emitted types to find conflicts and leaks', () => {
    const Column = () => () => undefined;
    class Sale {
      @Column() at: Date;
      @Column() line: Line;
    }
    @Dto()
    class ItemDto {
      @DtoField() id;
    }
    @Dto(Sale)
    class SaleDto {
      @DtoField() at: string;
      @DtoField() line: ItemDto;
      @DtoField({ value: 'line', dto: ItemDto, readOnly: true }) items: ItemDto[];
      @DtoReference({ value: 'line', readOnly: true }) ids: number[];
    }
    expect(thrownBy(() => createSupport().verify(SaleDto)).problems).toEqual([
      expect.stringContaining('Add types: [String, Date]'),
      expect.stringContaining('Add dto: () => ItemDto'),
      expect.stringContaining('Use @DtoCollection'),
      expect.stringContaining('Use many: true'),
    ]);
  });

  it.each([
    [[DtoCollection({})], 'Add dto: () => ItemDto'],
    [[DtoMap({})], 'Add dto: () => ItemDto'],
    [[DtoField({ dto: undefined })], 'If files import each other'],
    [[DtoField({ entity: Line })], 'add dto: () => NestedDto'],
    [[DtoField({ dto: Line })], 'Line: it has no bindings'],
    [[DtoField({ dto: LineDto, converter: 'a' })], 'converter and dto exclude each other'],
    [[DtoField({ readOnly: true, writeOnly: true })], 'exclude each other'],
    [[DtoField({ converter: ((value) => value) as any })], "an object with the converter's methods"],
    [[DtoField({ construct: () => ({}) })], 'needs dto or fields'],
    [[DtoField(), DtoParent()], '@DtoParent needs @DtoField'],
    [[DtoField({ dto: LineDto }), DtoParent('idd')], 'Did you mean "id"?'],
    [[DtoVirtualField({} as any)], 'needs a converter'],
    [[DtoReference({ onMissing: 'nil' as any })], 'onMissing must be one of: error, null'],
    [[DtoCollection({ dto: LineDto, matchBy: 'productID' })], 'Did you mean "productId"?'],
    [[DtoCollection({ dto: OrderDto, matchBy: 'lines' })], 'holds no single key'],
    [[DtoCollection({ dto: LineDto, orderBy: ['-quantty'] })], 'Did you mean "quantity"?'],
    [[DtoCollection({ dto: LineDto, onUnknownKey: 'reject' })], 'onUnknownKey needs matchBy'],
    [[DtoMap({ dto: LineDto, useEntityMapKey: true, dtoMapClass: Object })], 'exclude each other'],
  ])('explains mistake %#, in verification and in a transfer', (decorators, remedy) => {
    class MistakenDto {}
    for (const decorator of decorators) decorator(MistakenDto.prototype, 'lines');
    Dto()(MistakenDto);
    const support = createSupport({ adapters: { retriever: shopRetriever() } });
    expect(() => support.verify(MistakenDto)).toThrow(remedy);
    expect(() => support.assembleDto(MistakenDto, { lines: {} })).toThrow(remedy);
  });

  it('warns of a writable collection that would replace its items, or could not create them', () => {
    @Dto()
    class ItemDto {
      @DtoField() id;
    }
    @Dto(Order)
    class ListDto {
      @DtoCollection({ dto: ItemDto }) lines;
    }
    expect(createSupport().verify(ListDto)).toEqual([
      expect.stringContaining("Add matchBy: 'id'"),
      expect.stringContaining('Add entity: () => TheClass'),
    ]);
  });

  it('explains a mapping as tables, with the code on request', () => {
    const support = createSupport();
    expect(support.explain(OrderDto).split('\n')).toEqual([
      'OrderDto <-> Order',
      'field       path           direction  adapter',
      'id          id             read-only',
      'note        note           both',
      'city        shipping.city  both',
      'customerId  customer.id    both       retriever "retriever"',
      'lines       lines          both       collection LineDto, matched by id',
      '',
      'LineDto <-> Line',
      'field      path        direction  adapter',
      'id         id          read-only',
      'quantity   quantity    both',
      'productId  product.id  both       retriever "retriever"',
    ]);
    expect(support.explain(OrderDto, Order, { code: true })).toMatch(
      /function read\(.*value = entity\.note;.*function write\(/s,
    );
  });
});

it('refuses an unknown option, two bindings on a field, and a lone @DtoParent', () => {
  class SloppyDto {
    @geda.DtoField({ readonly: true } as any) id;
    @geda.DtoField() @geda.DtoReference() note;
    @geda.DtoParent() customer;
  }
  expect(thrownBy(() => new geda.DtoSupport().assembleDto(SloppyDto, {})).problems.toSorted()).toEqual([
    expect.stringMatching(/^SloppyDto\.customer: @DtoParent needs/),
    'SloppyDto.id: there is no option "readonly" here. Did you mean "readOnly"?',
    expect.stringMatching(/^SloppyDto\.note: it has two bindings/),
  ]);
});
