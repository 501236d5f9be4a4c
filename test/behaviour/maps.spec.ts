import { expect, it } from '@jest/globals';
import { json, make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

class Item {
  sku;
  count;
  shelf;
}

describeEveryWay('maps', ({ Dto, DtoField, DtoMap, createSupport }) => {
  @Dto()
  class ItemDto {
    @DtoField() sku;
    @DtoField() count;
  }
  const withMap = (options = {}) => {
    @Dto()
    class StoreDto {
      @DtoMap({ dto: ItemDto, entity: Item, ...options }) items;
    }
    const support = createSupport({ beans: { record: Object } });
    return {
      read: (items) => support.assembleDto(StoreDto, { items }).items,
      write: (items, stored, call?) =>
        support.assembleEntity(make(StoreDto, { items }), { items: stored }, call).items,
    };
  };
  const item = (sku, count = 1) => make(Item, { sku, count, shelf: 'top' });
  const dto = (sku, count = 1) => make(ItemDto, { sku, count });
  const mapOf = (record) => new Map(Object.entries(record));
  const byValue = withMap();

  it('reads a Map or a record into a Map, which can be sent as JSON', () => {
    for (const items of [mapOf({ a: item('A'), b: null }), { a: item('A'), b: null }]) {
      expect(byValue.read(items)).toEqual(mapOf({ a: dto('A'), b: null }));
      expect(json(byValue.read(items))).toEqual({ a: { sku: 'A', count: 1 }, b: null });
    }
  });

  it('makes records on request', () => {
    for (const options of [
      { dtoMapClass: Object, entityMapOrCollectionClass: Object },
      { dtoMapClassKey: 'record', entityMapOrCollectionClassKey: 'record' },
    ]) {
      expect(withMap(options).read(mapOf({ a: item('A') }))).toStrictEqual({ a: dto('A') });
      expect(withMap(options).write({ a: { sku: 'A' } }, null)).toStrictEqual({
        a: make(Item, { sku: 'A' }),
      });
    }
    expect(byValue.write({}, null)).toEqual(new Map());
  });

  it.each([mapOf, (record) => record])('synchronises in place (%#)', (container) => {
    const kept = item('B');
    const stored = container({ a: item('A'), b: kept });
    expect(byValue.write(container({ c: { sku: 'C' }, b: { count: 5 } }), stored)).toBe(stored);
    expect(stored).toEqual(container({ b: item('B', 5), c: { sku: 'C' } }));
    expect(kept.count).toBe(5);
    expect(byValue.write(null, stored)).toEqual(container({}));
  });

  it("finds numeric keys under a record's text", () => {
    expect(byValue.write({ 7: { count: 2 } }, new Map([[7, item('A')]]))).toEqual(
      new Map([[7, item('A', 2)]]),
    );
  });

  it('matches keys through a matcher', () => {
    const loose = withMap({ dtoToEntityMatcher: { match: (a, b) => a.toLowerCase() === b } });
    expect(loose.write({ A: { count: 2 } }, mapOf({ a: item('A') }))).toEqual(mapOf({ a: item('A', 2) }));
  });

  it('maps a collection by a property of its items', () => {
    const listed = withMap({ entityCollectionMapKey: 'sku', dtoMapClass: Object });
    expect(listed.read(new Set([item('A')]))).toEqual({ A: dto('A') });
    expect(listed.write({ C: { count: 3 }, B: { count: 2 } }, [item('A'), item('B')])).toEqual([
      item('B', 2),
      { sku: 'C', count: 3 },
    ]);
    expect(thrownBy(() => listed.read([item('A'), item('A')]))).toMatchObject({
      code: 'DUPLICATE_KEY',
      path: 'items[A]',
    });
  });

  it("does not let a map's key set a read-only property", () => {
    const listed = withMap({
      dto: Object,
      fields: { sku: { readOnly: true } },
      entityCollectionMapKey: 'sku',
    });
    expect(listed.write({ A: {} }, [])).toEqual([new Item()]);
  });

  it('gives a plain row a record when the DTO has one', () => {
    expect(withMap({ dtoMapClass: Object }).write({ a: {} }, null)).toStrictEqual({ a: new Item() });
  });

  it('gives a matcher the whole item of a collection', () => {
    const match = (key, stored) => key === `#${stored.sku}`;
    const listed = withMap({
      entityCollectionMapKey: 'sku',
      dtoToEntityMatcher: { match },
      entityMapOrCollectionClass: Set,
    });
    expect(listed.write({ '#A': { count: 2 } }, [item('A')])).toEqual([item('A', 2)]);
    expect(listed.write({}, null)).toEqual(new Set());
  });

  it('converts the keys under useEntityMapKey', () => {
    const byKey = withMap({ useEntityMapKey: true, matchBy: 'sku' });
    const stored = new Map([[item('A'), 'old']]);
    expect(byKey.read(stored)).toEqual(new Map([[dto('A'), 'old']]));
    expect(() => json(byKey.read(stored))).toThrow(/StoreDto\.items: this Map has objects as keys/);
    expect(byKey.write(new Map([[dto('A', 2), 'new']]), stored)).toEqual(new Map([[item('A', 2), 'new']]));
  });

  it.each([
    [{ a: null }, 'items[a]'],
    [[{}], 'items'],
    ['a', 'items'],
  ])('refuses %j', (items, path) => {
    expect(thrownBy(() => byValue.write(items, new Map()))).toMatchObject({ code: 'INVALID_VALUE', path });
  });

  it('keeps prototype keys as keys', () => {
    const records = withMap({ dtoMapClass: Object });
    const stored = records.write(
      JSON.parse('{"__proto__":{"sku":"A"},"constructor":{"sku":"B"},"toString":{}}'),
      {},
    );
    for (const record of [stored, records.read(stored)]) {
      expect(Object.keys(record)).toEqual(['__proto__', 'constructor', 'toString']);
      expect(Object.getPrototypeOf(record)).toBe(Object.prototype);
    }
    expect(Object.prototype).not.toHaveProperty('sku');
  });

  it('reports changes under their keys', () => {
    let changes;
    byValue.write(
      { b: { count: 2 }, c: {} },
      { a: item('A'), b: item('B') },
      { onChanges: (all) => (changes = all) },
    );
    expect(changes.map(({ kind, path }) => `${kind} ${path}`)).toEqual([
      'set items[b].count',
      'remove items[a]',
      'add items[c]',
    ]);
  });
});

describeEveryWay('maps and lists as entities', ({ Dto, DtoField, createSupport }) => {
  @Dto()
  class PersonDto {
    @DtoField('name') label;
    @DtoField('home.city') city;
  }
  const support = createSupport();
  const ada = make(PersonDto, { label: 'Ada', city: 'Oslo' });

  it('uses a Map of name to value', () => {
    const map = support.assembleEntity(ada, Map);
    expect([...map]).toEqual([
      ['name', 'Ada'],
      ['home', { city: 'Oslo' }],
    ]);
    expect(support.assembleDto(PersonDto, map)).toEqual(ada);
  });

  it('looks for names at the even positions of a list', () => {
    const list = ['title', 'name', 'name', 'Bo'];
    expect(support.assembleDto(PersonDto, list).label).toBe('Bo');
    expect(support.assembleEntity(ada, list)).toEqual([
      'title',
      'name',
      'name',
      'Ada',
      'home',
      { city: 'Oslo' },
    ]);
    expect(support.assembleEntity(make(PersonDto, { label: 'Ada' }), [])).toEqual(['name', 'Ada']);
  });

  it.each([[[{ name: 'Ada' }, { name: 'Bo' }]], [['name']], [[]], [new Set([{}])]])(
    'points to assembleDtos for %p',
    (list) => {
      expect(() => support.assembleDto(PersonDto, list)).toThrow(/assembleDtos/);
    },
  );
});
