import { runInNewContext } from 'node:vm';
import { describe, expect, it } from '@jest/globals';
import { GedaFacade } from 'nestjs-geda/core';
import { json } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describe('GedaFacade', () => {
  it.each([new GedaFacade(), GedaFacade])(
    'keeps one support of each kind for a scope, until it is released (%#)',
    (facade) => {
      const [scope, other] = [{}, () => undefined];
      const supports = [
        facade.getAnnService(scope),
        facade.getDslService(scope),
        facade.getAnnService(other),
      ];
      expect(new Set(supports).size).toBe(3);
      expect(facade.getDslService(scope)).toBe(supports[1]);
      facade.releaseResources(scope);
      expect(facade.getDslService(scope)).not.toBe(supports[1]);
      expect(facade.getAnnService(other)).toBe(supports[2]);
    },
  );

  it('lets two scopes use one key and one class name for different things', () => {
    const facade = new GedaFacade();
    const results = ['id', 'name'].map((field) => {
      const scope = runInNewContext('({ UserDto: class UserDto {} })');
      const support = facade.getDslService(scope);
      const registry = support.createRegistry('plug-in', facade.createBeanFactory(scope));
      registry.dto(scope.UserDto).alias('user').forEntityGeneric().withField(field);
      return json(support.assembleDto('user', { id: 1, name: 'Ada' }, { registry: 'plug-in' }));
    });
    expect(results).toEqual([{ id: 1 }, { name: 'Ada' }]);
  });
});

describeEveryWay('classes and realms', ({ Dto, DtoField, DtoCollection, DtoMap, createSupport }) => {
  it('tells two classes with one name apart', () => {
    const [First, Second] = ['id', 'name'].map((path) => {
      @Dto()
      class A {
        @DtoField(path) value;
      }
      return A;
    });
    const support = createSupport();
    expect(
      [First, Second, First].map((type) => support.assembleDto(type, { id: 1, name: 'Ada' }).value),
    ).toEqual([1, 'Ada', 1]);
  });

  it('takes classes and data from another vm context', () => {
    const { Item, ItemDto, entity, body, row } = runInNewContext(`
      class Item { constructor(id) { this.id = id; } }
      ({
        Item,
        ItemDto: class ItemDto {},
        entity: { at: new Date(0), list: [new Item(1)], set: new Set([new Item(1)]), map: new Map([['a', new Item(1)]]) },
        body: { at: '1970-01-01', list: [{ id: 1 }, { id: 2 }], set: new Set([{ id: 1 }]), map: new Map([['a', { id: 1 }]]) },
        row: new Map([['id', 5]]),
      })`);
    DtoField()(ItemDto.prototype, 'id');
    Dto(Item)(ItemDto);
    @Dto()
    class HolderDto {
      @DtoField({ types: [String, Date] }) at;
      @DtoCollection({ dto: ItemDto, matchBy: 'id' }) list;
      @DtoCollection({ dto: ItemDto, matchBy: 'id' }) set;
      @DtoMap({ dto: ItemDto }) map;
    }
    const support = createSupport();
    let changes;
    support.assembleEntity(body, entity, { dtoClass: HolderDto, onChanges: (all) => (changes = all) });
    expect(changes).toMatchObject([{ path: 'list[1]', kind: 'add', to: expect.any(Item) }]);
    expect(json(support.assembleDto(HolderDto, entity))).toEqual({
      at: '1970-01-01T00:00:00.000Z',
      list: [{ id: 1 }, { id: 2 }],
      set: [{ id: 1 }],
      map: { a: { id: 1 } },
    });
    expect(support.assembleDto(ItemDto, row).id).toBe(5);
    expect(() => support.assembleEntity(body, entity)).toThrow('dtoClass');
  });
});
