import { describe, expect, it } from '@jest/globals';
import {
  AdaptersRepository,
  DefaultBeanFactory,
  Dto,
  DtoAssembler,
  DtoField,
  DtoReference,
  DtoSupport,
  MappingError,
  MapsTo,
  Registries,
} from 'nestjs-geda/core';
import {
  Address,
  Customer,
  customers,
  Order,
  shopDtos,
  shopRetriever,
  storedOrder,
} from '../fixtures/shop.js';
import { json, make, rejectionOf, thrownBy } from '../support/helpers.js';
import { decoratorStyle, SYNTHESIZERS } from '../support/styles.js';

const { OrderDto } = shopDtos(decoratorStyle('compiled'));

describe.each(SYNTHESIZERS)('an assembler (%s)', (synthesizer) => {
  const assembler = DtoAssembler.newCustomAssembler(OrderDto, Order, {
    synthesizer,
    limits: { maxItems: 2 },
  });
  const retriever = shopRetriever();
  const repository = new AdaptersRepository();
  repository.registerAdapter('retriever', retriever);

  it.each([{ retriever }, new Map([['retriever', retriever]]), repository, repository.getAll()])(
    'takes adapters in form %#',
    (adapters) => {
      expect(assembler.assembleEntity({ customerId: 2 }, storedOrder(), adapters, null).customer).toBe(
        customers[1],
      );
      expect(() => assembler.assembleEntity({ customerId: 2 }, storedOrder(), null)).toThrow(
        'no retriever is registered',
      );
    },
  );

  it('fills an empty collection, wholly or not at all', async () => {
    const dtos = new Set<any>();
    expect(assembler.assembleDtos(dtos, [storedOrder()])).toBe(dtos);
    expect(await assembler.assembleDtosAsync([], [storedOrder()])).toEqual([...dtos]);
    const orders = [];
    await assembler.assembleEntitiesAsync(dtos, orders, { retriever: shopRetriever({ async: true }) });
    expect(orders).toMatchObject([{ note: 'Ring twice', customer: customers[0] }]);
    expect(() => assembler.assembleEntities(dtos, orders)).toThrow('must be an empty');
    const none = [];
    expect(thrownBy(() => assembler.assembleEntities([{}, { customerId: 9 }], none, repository)).path).toBe(
      '[1].customerId',
    );
    expect(none).toEqual([]);
  });

  it('has async twins and limits of its own', async () => {
    expect((await assembler.assembleDtoAsync(new OrderDto(), storedOrder())).city).toBe('Oslo');
    expect(
      (await rejectionOf(assembler.assembleEntityAsync({ lines: [{}, {}, {}] }, new Order()))).code,
    ).toBe('LIMIT_EXCEEDED');
  });

  it('refuses objects of other classes, as when the two are swapped', () => {
    expect(() => assembler.assembleDto(storedOrder() as any, new OrderDto())).toThrow('The DTO comes first');
    expect(() => assembler.assembleDto(new OrderDto(), new Address() as any)).toThrow(MappingError);
  });
});

describe('DtoAssembler', () => {
  it('caches an assembler, and binds it to the entity of the DTO', () => {
    expect(DtoAssembler.newAssembler(OrderDto, Order)).toBe(DtoAssembler.newAssembler(OrderDto, Order));
    expect(DtoAssembler.newAssembler(OrderDto).assembleEntities([{}], [])).toStrictEqual([new Order()]);
  });

  it('binds through a bean key', () => {
    @Dto({ entityKey: 'order' })
    class NoteDto {
      @DtoField() note;
    }
    expect(
      DtoAssembler.newAssembler(NoteDto).assembleEntities(
        [{}],
        [],
        null,
        new DefaultBeanFactory({ order: Order }),
      ),
    ).toStrictEqual([new Order()]);
  });

  it('throws at once for a mistaken mapping', () => {
    @Dto()
    class LooseDto {
      @DtoField() note;
    }
    expect(() => DtoAssembler.newAssembler(LooseDto)).toThrow('LooseDto: it names no entity');
    expect(() => DtoAssembler.newAssembler(Address, Order)).toThrow('Address: it has no bindings');
  });
});

describe('a composite assembler', () => {
  @Dto()
  class CardDto {
    @DtoField() name;
    @DtoField() city;
    @DtoField() id;
    @DtoReference({ value: 'customer', entity: Customer }) customerId;
  }
  const assembler = DtoAssembler.newCompositeAssembler(CardDto, [Customer, Address, Order]);
  const entities = () => [
    make(Customer, { id: 1, name: 'Ada' }),
    make(Address, { city: 'Oslo' }),
    storedOrder(),
  ];
  const adapters = { retriever: shopRetriever() };

  it('takes each field from the first entity that has it, in whatever order they come', () => {
    const expected = { name: 'Ada', city: 'Oslo', id: 1, customerId: 1 };
    expect(assembler.assembleDto(new CardDto(), entities().reverse())).toEqual(expected);
    expect(assembler.assembleDtos([], [entities()])).toEqual([expected]);
  });

  it('writes each field to that entity alone', () => {
    const body = { name: 'Bo', city: 'Riga', id: 5, customerId: 2 };
    const [customer, address, order] = assembler.assembleEntity(body, entities(), adapters);
    expect(json([customer, address])).toEqual([{ id: 5, name: 'Bo' }, { city: 'Riga' }]);
    expect(order).toEqual(Object.assign(storedOrder(), { customer: customers[1] }));
    const retriever = shopRetriever();
    expect(assembler.assembleEntities([body, { customerId: 1 }], [], { retriever })[0]).toEqual([
      customer,
      address,
      { customer: customers[1] },
    ]);
    expect(retriever.calls).toEqual([[2, 1]]);
  });

  it("does not give a missing entity's fields to another", () => {
    const order = storedOrder();
    assembler.assembleEntity({ id: 5 }, [null, null, order]);
    expect([order.id, assembler.assembleDto(new CardDto(), [order]).id]).toEqual([7, undefined]);
  });

  it('undoes all of them when the last fails', async () => {
    const all = entities();
    const body = { name: 'Bo', city: 'Riga', customerId: 9 };
    expect(thrownBy(() => assembler.assembleEntity(body, all, adapters)).code).toBe('NOT_FOUND');
    expect(
      (
        await rejectionOf(
          assembler.assembleEntityAsync(body, all, { retriever: shopRetriever({ async: true }) }),
        )
      ).code,
    ).toBe('NOT_FOUND');
    expect(all).toEqual(entities());
  });

  it('refuses to drop a field that belongs to none, and what is no entity', () => {
    const pair = DtoAssembler.newCompositeAssembler(CardDto, [Customer, Order]);
    expect(() => pair.assembleEntity({ city: 'Riga' }, [new Customer(), new Order()])).toThrow(
      'CardDto.city: none of Customer, Order',
    );
    expect(() => pair.assembleDto(new CardDto(), 'Ada' as any)).toThrow('as an array');
  });

  it('follows the DSL where it maps each pair', () => {
    class BothDto {
      customer;
      order;
    }
    const registry = Registries.registry();
    registry.dto(BothDto).forEntity(Customer).withField('customer').forField('id');
    registry.dto(BothDto).forEntity(Order).withField('order').forField('id');
    const both = DtoAssembler.newCompositeAssembler(BothDto, [Customer, Order], registry);
    expect(both.assembleDto(new BothDto(), [customers[1], storedOrder()])).toEqual({ customer: 2, order: 7 });
  });
});

describe('adapters', () => {
  @Dto()
  class NoteDto {
    @DtoField({ converter: 'text' }) note;
  }
  const giving = (text) => ({ convertToDto: () => text });

  it('are found anew when the repository changes, or a call brings its own', () => {
    const adapters = new AdaptersRepository();
    const support = new DtoSupport({ adapters });
    const read = (options?) => support.assembleDto(NoteDto, { note: 'a' }, options).note;
    support.registerAdapter('text', giving('first'));
    expect([read(), read({ adapters: { text: giving('own') } }), read()]).toEqual(['first', 'own', 'first']);
    expect(() => adapters.registerAdapter('text', giving('second'))).toThrow('registerAdapterForced');
    adapters.registerAdapterForced('text', giving('second'));
    expect(read()).toBe('second');
    adapters.removeAdapter('text');
    expect([adapters.getByKey('text'), thrownBy(read).code]).toEqual([undefined, 'INVALID_MAPPING']);
  });

  it('are built once when given as a class, and are handed the support', () => {
    const handed = [];
    class Aware {
      setDtoSupport = (support) => handed.push(support);
      convertToDto = () => 'aware';
    }
    const support = new DtoSupport({ adapters: { text: Aware } });
    expect(support.assembleDtos(NoteDto, [{ note: 'a' }, { note: 'b' }])).toEqual([
      { note: 'aware' },
      { note: 'aware' },
    ]);
    expect(handed).toEqual([support]);
  });

  it('say which method is missing', () => {
    const write = () =>
      new DtoSupport({ adapters: { text: giving('a') } }).assembleEntity(make(NoteDto, { note: 'a' }), {});
    expect(write).toThrow(
      'NoteDto.note: its converter has no convertToEntity method. Add it, or mark the field readOnly.',
    );
  });
});

describe.each(SYNTHESIZERS)('@MapsTo (%s)', (synthesizer) => {
  class Choice {
    label;
    value;
    parent;
  }
  class Category {
    @MapsTo(() => Choice, 'value', { readOnly: true, types: [String, Number] }) id;
    @MapsTo(() => Choice, 'label') name;
    @MapsTo(() => Choice, 'parent', { dto: () => Choice }) above;
  }
  const support = new DtoSupport({ synthesizer });

  it('maps a DTO class that carries no declaration', () => {
    const category = make(Category, { id: 1, name: 'Tea' });
    const choice = support.assembleDto(Choice, Object.assign(category, { above: category }));
    expect([choice.label, choice.value, choice.parent === choice]).toEqual(['Tea', '1', true]);
    expect(
      support.assembleEntity(make(Choice, { label: 'Jam', value: '2', parent: { label: 'Food' } }), Category),
    ).toStrictEqual(make(Category, { name: 'Jam', above: make(Category, { name: 'Food' }) }));
    expect(support.verify(Choice)).toEqual([]);
  });
});
