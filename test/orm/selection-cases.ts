import { expect, it } from '@jest/globals';
import {
  Dto,
  DtoCollection,
  DtoField,
  DtoMap,
  DtoParent,
  DtoProjection,
  DtoReference,
  DtoSupport,
  DtoVirtualField,
} from 'nestjs-geda/core';
import { json, thrownBy } from '../support/helpers.js';

const total = { convertToDto: ({ lines }) => [...lines].reduce((sum, { price }) => sum + price, 0) };
const names = { convertToDto: ({ lines }) => [...lines].map(({ product }) => product.name).sort() };

@Dto()
class LineDto {
  @DtoField({ readOnly: true }) id: number;
  @DtoField() quantity: number;
  @DtoField({ value: 'product.name', readOnly: true }) product: string;
}

@Dto()
export class OrderDto {
  @DtoField() note: string;
  @DtoField('shipping.city') city: string;
  @DtoCollection({ dto: () => LineDto, matchBy: 'id', orderBy: '-quantity' }) lines: LineDto[];
}

/**
 * What `findOptionsFor` does in every plug-in. `load(dto, options)` stores an order and finds it again, giving
 * `{ entity, sql, seed }`.
 */
export function itSelectsWhatIsNeeded({ synthesizer, plugin, load, optionsFor, Order }) {
  async function read(dtoClass, support = new DtoSupport({ synthesizer, orm: plugin() }), options?) {
    const { entity, sql, seed } = await load(dtoClass, options);
    return { dto: json(support.assembleDto(dtoClass, entity)), sql: sql.join('\n'), seed };
  }

  it('selects the mapped columns through embedded objects, collections and paths, and no others', async () => {
    const { dto, sql } = await read(OrderDto);
    expect(dto).toMatchObject({
      note: 'Ring twice',
      city: 'Oslo',
      lines: [
        { quantity: 2, product: 'Ink' },
        { quantity: 1, product: 'Pen' },
      ],
    });
    expect(sql).not.toMatch(/secret|extras|zip|remark|price|sku|tag|\*/i);
  });

  it('selects for references, parents, maps, projections and JSON paths', async () => {
    @Dto()
    class SummaryDto {
      @DtoParent('code') @DtoField({ fields: { code: 'code' } }) customer: object;
      @DtoReference({ value: 'tags', key: 'name', many: true }) tags: string[];
      @DtoMap({ fields: { price: 'price' }, entityCollectionMapKey: 'remark', dtoMapClass: Object })
      lines: object;
      @DtoProjection('lines.product.name', { orderBy: 'asc' }) products: string[];
      @DtoField({ value: 'lines.length', readOnly: true }) count: number;
      @DtoField('extras.colour') colour: string;
      @DtoField({ fields: { zip: 'zip' } }) shipping: object;
    }
    const { dto, sql, seed } = await read(SummaryDto);
    expect({ ...dto, tags: dto.tags.sort() }).toEqual({
      customer: { code: seed.customer.code },
      tags: ['gift', 'rush'],
      lines: { first: { price: 10 }, second: { price: 20 } },
      products: ['Ink', 'Pen'],
      count: 2,
      colour: 'red',
      shipping: { zip: '0150' },
    });
    expect(sql).not.toMatch(/secret|note|city|quantity|sku/i);
  });

  it('widens for a virtual field, and narrows again with needs', async () => {
    @Dto()
    class WideDto {
      @DtoVirtualField({ converter: total }) total: number;
      @DtoVirtualField({ converter: names }) names: string[];
    }
    @Dto()
    class NarrowDto {
      @DtoVirtualField({ converter: total, needs: ['lines.price'] }) total: number;
    }
    expect((await read(WideDto)).dto).toEqual({ total: 30, names: ['Ink', 'Pen'] });
    const { dto, sql } = await read(NarrowDto);
    expect(dto).toEqual({ total: 30 });
    expect(sql).not.toMatch(/note|quantity|sku/i);
  });

  it('widens just the object that a getter or a filter sees', async () => {
    @Dto()
    class FilteredDto {
      @DtoField({ value: 'customer.label', readOnly: true }) customer: string;
      @DtoCollection({ dto: () => LineDto, where: (line: any) => line.price > 10 }) lines: LineDto[];
    }
    const { dto, seed } = await read(FilteredDto);
    expect(dto).toMatchObject({ customer: seed.customer.label, lines: [{ quantity: 2 }] });
  });

  it('loads the relations of write-only fields, but not their plain columns', async () => {
    @Dto()
    class EditDto {
      @DtoField({ writeOnly: true }) secret: string;
      @DtoCollection({ fields: { remark: { writeOnly: true } }, matchBy: 'remark', writeOnly: true })
      lines: object[];
    }
    const { entity, sql, seed } = await load(EditDto);
    const support = new DtoSupport({ synthesizer, orm: plugin() });
    support.assembleEntity({ lines: [{ remark: 'second' }] }, entity, { dtoClass: EditDto });
    expect([...entity.lines].map(({ id }) => id)).toEqual([seed.order.lines[1].id]);
    expect(sql.join()).not.toContain('secret');
  });

  it('ends on DTOs that contain each other', async () => {
    @Dto()
    class LoopDto {
      @DtoField() note: string;
      @DtoCollection({ dto: () => BackDto }) lines: object[];
    }
    @Dto()
    class BackDto {
      @DtoField({ dto: () => LoopDto }) order: object;
    }
    const { entity } = await load(LoopDto);
    const dto: any = new DtoSupport({ synthesizer, orm: plugin() }).assembleDto(LoopDto, entity);
    expect(dto.lines[0].order.note).toBe('Ring twice');
  });

  it('takes DSL mappings and bean keys from a registry, and sees it change', async () => {
    class SlipDto {
      note: string;
      lines: object[];
    }
    const support = new DtoSupport({ synthesizer, orm: plugin(), beans: { line: LineDto } });
    const registry = support.getRegistry();
    const mapping = registry.dto(SlipDto).forEntity(Order);
    mapping.withField('note');
    expect((await read(SlipDto, support, { registry })).dto).toEqual({ note: 'Ring twice' });
    mapping.withCollection('lines').dtoBeanKey('line').orderBy('quantity');
    expect((await read(SlipDto, support, { registry })).dto.lines[0].product).toBe('Pen');
    expect(thrownBy(() => optionsFor(SlipDto)).message).toContain('it has no bindings');
  });

  it('explains a bean key that it cannot resolve', () => {
    @Dto()
    class KeyedDto {
      @DtoCollection({ dtoBeanKey: 'line' }) lines: object[];
    }
    expect(thrownBy(() => optionsFor(KeyedDto)).message).toMatch(/^KeyedDto.lines: .*"line".*getRegistry/);
  });

  it('gives each caller options of its own', () => {
    const first = optionsFor(OrderDto);
    const before = json(first);
    for (const part of Object.values(first)) if (typeof part === 'object') Object.assign(part, { 0: 'x' });
    expect(optionsFor(OrderDto)).toEqual(before);
  });
}

/** The DTO of a family of pets, and what it reads from a cat and a dog. */
export function petDtos(Cat, Dog) {
  @Dto({
    discriminator: 'type',
    subtypes: [
      { name: 'cat', dto: () => CatDto, entity: () => Cat },
      { name: 'dog', dto: () => DogDto, entity: () => Dog },
    ],
  })
  class PetDto {
    @DtoField() name: string;
  }
  @Dto()
  class CatDto extends PetDto {
    @DtoField() lives: number;
  }
  @Dto()
  class DogDto extends PetDto {
    @DtoField('toy.name') toy: string;
  }
  const expected = [
    { type: 'cat', name: 'Tom', lives: 9 },
    { type: 'dog', name: 'Rex', toy: 'ball' },
  ];
  return { PetDto, expected };
}
