import { expect, it } from '@jest/globals';
import { MappingError } from 'nestjs-geda/core';
import { describeEveryWay } from '../support/styles.js';

const NAMES = [
  'a"b',
  "a'b",
  'a`${globalThis}`',
  'a\nb',
  'a\u2028b',
  'a\\',
  '"]); throw 1; //',
  '*/',
  'class',
  'entity',
  'run',
  '0',
  'é 😀',
];

describeEveryWay('text stays text', ({ Dto, DtoField, DtoCollection, createSupport }) => {
  const declare = (name, decorator) => {
    class OddDto {}
    decorator(OddDto.prototype, name);
    Dto()(OddDto);
    return OddDto;
  };

  it.each(NAMES)('takes %j as a field, a path and a key', (name) => {
    class Holder {}
    const ItemDto = declare(name, DtoField());
    const PathDto = declare(name, DtoField({ value: `${name}.${name}`, entity: Holder }));
    const ListDto = declare(name, DtoCollection({ dto: ItemDto, entity: Holder, matchBy: name }));
    const support = createSupport();
    for (const [dtoClass, value] of [
      [PathDto, 1],
      [ListDto, [{ [name]: 1 }]],
    ] as const) {
      const body = { [name]: value };
      const entity = support.assembleEntity(body, support.assembleEntity(body, Holder, { dtoClass }), {
        dtoClass,
      });
      expect(support.assembleDtos(dtoClass, [entity, entity])).toEqual([body, body]);
    }
  });

  it.each(['__proto__.x', 'constructor.prototype.x', 'a.prototype', 'a..b', ''])(
    'refuses the path %j',
    (path) => {
      const dtoClass = declare('x', DtoField(path));
      expect(() => createSupport().assembleEntity({ x: 1 }, {}, { dtoClass })).toThrow(MappingError);
    },
  );

  it('does not take inherited methods for fields of a body', () => {
    const dtoClass = declare('toString', DtoField('label'));
    expect(createSupport().assembleEntity({}, { label: 'a' }, { dtoClass })).toEqual({ label: 'a' });
  });

  it('is not misled by prototype keys in a body or a row', () => {
    const dtoClass = declare('inner', DtoField({ dto: declare('name', DtoField()) }));
    const text =
      '{"constructor":{"name":"Map"},"inner":{"__proto__":{"name":"x"},"constructor":null,"name":"a"}}';
    const support = createSupport();
    expect(support.assembleEntity(JSON.parse(text), {}, { dtoClass })).toStrictEqual({
      inner: { name: 'a' },
    });
    expect(support.assembleDto(dtoClass, JSON.parse(text))).toEqual({ inner: { name: 'a' } });
  });
});
