import { describe, expect, it } from '@jest/globals';
import * as geda from 'nestjs-geda/core';
import { AdaptersRepository, DefaultBeanFactory, DtoAssembler, Registries } from 'nestjs-geda/core';
import { make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

class Line {
  id;
  text;
}

describeEveryWay('unusual input', ({ Dto, DtoField, DtoCollection, DtoMap, createSupport }) => {
  @Dto()
  class LineDto {
    @DtoField({ readOnly: true }) id;
    @DtoField() text;
  }
  @Dto()
  class OrderDto {
    @DtoCollection({ dto: LineDto, matchBy: 'id', onUnknownKey: 'reject' }) lines;
  }

  it('overwrites a stored NaN, through an async converter too', async () => {
    const converter = { convertToEntity: async (value) => value };
    @Dto()
    class ScoreDto {
      @DtoField() plain;
      @DtoField({ converter, writeOnly: true }) converted;
      @DtoField('inner.score') inner;
    }
    const scores = { plain: NaN, converted: NaN, inner: { score: NaN } };
    await createSupport().assembleEntityAsync({ plain: 1, converted: 2, inner: 3 }, scores, {
      dtoClass: ScoreDto,
    });
    expect(scores).toEqual({ plain: 1, converted: 2, inner: { score: 3 } });
  });

  it('writes through a DTO bean key that the factory lacks, by the class that was sent', () => {
    const keys = { dtoBeanKey: 'lineDto', entityBeanKeys: 'line' };
    @Dto()
    class KeyedDto {
      @DtoField(keys) first;
      @DtoCollection({ ...keys, matchBy: 'id' }) lines;
      @DtoMap(keys) byName;
    }
    const support = createSupport({ beans: { line: Line } });
    const line = (text, id?) => make(LineDto, { id, text });
    const write = (fields) => support.assembleEntity(make(KeyedDto, fields), { lines: [{ id: 1, cost: 2 }] });
    expect(write({ first: line('a'), lines: [line('b', 1)], byName: { c: line('c') } })).toEqual({
      first: { text: 'a' },
      lines: [{ id: 1, cost: 2, text: 'b' }],
      byName: new Map([['c', { text: 'c' }]]),
    });
    expect(write({ first: null, lines: [] })).toEqual({ first: null, lines: [] });
    expect(() => write({ first: { text: 'a' } })).toThrow('no bean "lineDto"');
  });

  it("takes form rows with id: '' for new items, unless a stored one has that key", () => {
    const write = (lines, stored) =>
      createSupport().assembleEntity({ lines }, { lines: stored }, { dtoClass: OrderDto }).lines;
    const sent = ['a', 'b'].map((text) => ({ id: '', text }));
    expect(write([{ id: 1 }, ...sent], [{ id: 1 }])).toEqual([{ id: 1 }, { text: 'a' }, { text: 'b' }]);
    expect(write([sent[0]], [{ id: '', cost: 2 }])).toEqual([{ id: '', cost: 2, text: 'a' }]);
    expect(thrownBy(() => write(sent, [{ id: '' }])).code).toBe('DUPLICATE_KEY');
  });

  it('warns of a writable collection behind a lone getter', () => {
    class Order {
      get lines() {
        return [];
      }
    }
    expect(createSupport().verify(OrderDto, Order)).toContainEqual(
      expect.stringContaining('a getter and no setter'),
    );
    @Dto()
    class NumbersDto {
      @DtoField({ each: true }) lines;
    }
    expect(createSupport().verify(NumbersDto, Order)).toEqual([
      expect.stringContaining('a getter and no setter'),
    ]);
  });

  it('warns of an initial list, which a transforming ValidationPipe puts into every PATCH', () => {
    @Dto()
    class PostDto {
      @DtoField() tags = [];
      @DtoField({ readOnly: true }) links = [];
    }
    expect(createSupport().verify(PostDto)).toEqual([
      expect.stringContaining('PostDto.tags: it has an initial value'),
    ]);
  });

  it('names a DTO whose constructor needs arguments', () => {
    @Dto()
    class MoneyDto {
      @DtoField() amount;
      constructor({ amount }) {
        this.amount = amount;
      }
    }
    expect(() => createSupport().assembleDto(MoneyDto, { amount: 1 })).toThrow(
      /constructor of MoneyDto.* construct /,
    );
  });

  it('says that a list of lists cannot be mapped', () => {
    const { message } = thrownBy(() => createSupport().assembleDto(OrderDto, { lines: [[{ id: 1 }]] }));
    expect(message).toMatch(/^OrderDto.lines: an item is itself a list/);
  });
});

describe('unusual calls', () => {
  @geda.Dto()
  class LineDto {
    @geda.DtoField() text;
    @geda.DtoField() name;
  }
  class Person {
    name = 'Ada';
  }

  it('gives a composite assembler one entity by itself', () => {
    const assembler = DtoAssembler.newCompositeAssembler(LineDto, [Line, Person]);
    const person = new Person();
    expect(assembler.assembleDto(new LineDto(), person)).toEqual({ name: 'Ada' });
    assembler.assembleEntity({ name: 'Bo' }, person);
    expect(person).toEqual({ name: 'Bo' });
  });

  it("makes an assembler for an alias's representative", () => {
    class Employee extends Person {}
    class NameDto {
      name;
    }
    const registry = Registries.registry(new DefaultBeanFactory());
    registry.dto(NameDto).forEntity(Employee).alias('employee', Person).withField('name');
    const assembler = DtoAssembler.newAssembler(NameDto, Person, registry);
    expect(assembler.assembleDto(new NameDto(), new Employee())).toEqual({ name: 'Ada' });
  });

  it('reads an empty list of names and values, in an assembler for Array', () => {
    expect(DtoAssembler.newAssembler(LineDto, Array).assembleDto(new LineDto(), [])).toEqual({});
  });

  it.each([
    [null, undefined],
    ['', undefined],
    ['line', null],
    ['line', ''],
  ])('refuses the bean key %p with the representative %p', (key, representative: any) => {
    expect(thrownBy(() => new DefaultBeanFactory().registerEntity(key, Line, representative)).code).toBe(
      'INVALID_MAPPING',
    );
  });

  it('registers the adapters that a repository is made with', () => {
    const trim = {};
    expect(new AdaptersRepository({ trim }).getByKey('trim')).toBe(trim);
  });
});
