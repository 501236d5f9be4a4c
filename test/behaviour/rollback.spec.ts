import { expect, it } from '@jest/globals';
import { Order, shopDtos, shopRetriever, storedOrder } from '../fixtures/shop.js';
import { fingerprint, make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

const failing = {
  convertToEntity() {
    throw new Error('refused');
  },
};

describeEveryWay('all or nothing', (style) => {
  const { Dto, DtoField, DtoCollection, DtoMap, createSupport } = style;
  const { OrderDto } = shopDtos(style);
  @Dto()
  class ItemDto {
    @DtoField() id;
    @DtoField() name;
  }
  @Dto()
  class ShelfDto {
    @DtoField() name;
    @DtoCollection({ dto: ItemDto, entity: Object, matchBy: 'id', keepDtoOrder: true }) list;
    @DtoMap({ dto: ItemDto, entity: Object }) map;
    @DtoField({ converter: failing }) last;
  }
  const support = createSupport({ adapters: { retriever: shopRetriever() } });
  const expectUndone = (dtoClass, body, entity) => {
    const before = fingerprint(entity);
    const error = thrownBy(() => support.assembleEntity(body, entity, { dtoClass }));
    expect(before.isStill()).toBe(true);
    return error;
  };

  it('undoes fields, steps and items when a late key finds nothing', () => {
    const body = {
      note: 'b',
      city: 'Riga',
      customerId: 2,
      lines: [{ id: 2, quantity: 5 }, { productId: 99 }],
    };
    for (const order of [storedOrder(), new Order(), {}])
      expect(expectUndone(OrderDto, body, order).code).toBe('NOT_FOUND');
  });

  const items = () => [1, 2, 3].map((id) => ({ id, name: 'old' }));
  const entries = () => items().map((item) => [`k${item.id}`, item] as const);
  it.each([
    ['an array and a record', () => ({ list: items(), map: Object.fromEntries(entries()) })],
    ['a Set and a Map', () => ({ list: new Set(items()), map: new Map(entries()) })],
    ['a Map as the entity', () => new Map([['list', items()]])],
    ['a list as the entity', () => ['list', items()]],
  ])('restores %s, in order', (_title, entity) => {
    const body = {
      name: 'new',
      list: [{ id: 3, name: 'new' }, {}, { id: 1 }],
      map: { k9: {}, k2: { name: 'new' } },
      last: 1,
    };
    expect(expectUndone(ShelfDto, body, entity())).toMatchObject({
      code: 'ADAPTER_FAILED',
      path: 'last',
      cause: { message: 'refused' },
    });
    expectUndone(ShelfDto, { list: null, map: null, last: 1 }, entity());
  });

  it('restores what a setter changed before it threw', () => {
    class Shelf {
      _name = 'old';
      history = [];
      get name() {
        return this._name;
      }
      set name(name) {
        this._name = name;
        this.history.push(name);
        throw new Error('halfway');
      }
    }
    expect(expectUndone(ShelfDto, { name: 'new' }, new Shelf())).toMatchObject({
      path: 'name',
      cause: { message: 'halfway' },
    });
  });

  it('does not run a transforming setter on the old value', () => {
    class Shelf {
      hash = '#old';
      get name() {
        return this.hash;
      }
      set name(name) {
        this.hash = `#${name}`;
      }
    }
    expectUndone(ShelfDto, { name: 'new', last: 1 }, new Shelf());
  });

  it('restores private state through the setter', () => {
    class Shelf {
      #name = 'old';
      get name() {
        return this.#name;
      }
      set name(name) {
        this.#name = name;
      }
    }
    const shelf = new Shelf();
    expectUndone(ShelfDto, { name: 'new', last: 1 }, shelf);
    expect(shelf.name).toBe('old');
  });

  it.each([Object.freeze, Object.seal, Object.preventExtensions])(
    'fails whole on an array after %p',
    (lock) => {
      expect(expectUndone(ShelfDto, { name: 'new', list: [{ id: 2 }] }, { list: lock(items()) }).path).toBe(
        'list',
      );
    },
  );

  it.each([Object.freeze, Object.seal, Object.preventExtensions])(
    'fails whole on a record after %p',
    (lock) => {
      const map = lock(Object.fromEntries(entries()));
      expect(expectUndone(ShelfDto, { name: 'new', map: { k2: {}, k9: {} } }, { map }).path).toBe('map');
    },
  );

  it('undoes the write when onChanges throws', () => {
    const order = storedOrder();
    expect(() =>
      support.assembleEntity(make(OrderDto, { note: 'b' }), order, { onChanges: failing.convertToEntity }),
    ).toThrow('refused');
    expect(order).toEqual(storedOrder());
  });

  it('restores what a setter changed in an object that its owner holds', () => {
    class Credentials {
      hash = '#old';
    }
    class Shelf {
      credentials = new Credentials();
      set name(name) {
        this.credentials.hash = `#${name}`;
      }
    }
    expectUndone(ShelfDto, { name: 'new', last: 1 }, new Shelf());
  });

  it('unlinks a new entity from the stored one that its setter linked it to', () => {
    class Sale {
      set customer(customer) {
        customer.sales.push(this);
      }
    }
    const customer = { sales: [] };
    const adapters = { retriever: { retrieveByPrimaryKey: () => customer } };
    const write = () =>
      support.assembleEntity({ customerId: 1, lines: 5 }, Sale, { dtoClass: OrderDto, adapters });
    expect([thrownBy(write).path, customer.sales]).toEqual(['lines', []]);
  });
});
