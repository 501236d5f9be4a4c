import { beforeAll, describe, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, mikroOrm } from 'nestjs-geda/mikro-orm';
import { json } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';
import { Entity, ManyToOne, PrimaryKey, Property, useDatabase } from './mikro-orm-database.js';
import { Order, seedOrder, SHOP, Tag } from './mikro-orm-shop.js';
import { itSelectsWhatIsNeeded, OrderDto, petDtos } from './selection-cases.js';

@Entity({ discriminatorColumn: 'species' })
class Pet {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'text' }) name: string;
  @Property({ type: 'text' }) chip = '';
  @Property({ type: 'integer', version: true }) version: number;
}

@Entity()
class Cat extends Pet {
  @Property({ type: 'integer' }) lives: number;
}

@Entity()
class Dog extends Pet {
  @ManyToOne(() => Tag, { nullable: true }) toy: Tag;
}

@Entity()
class Sticker {
  @PrimaryKey({ type: 'integer' }) id: number;
  @ManyToOne(() => Tag, { mapToPk: true }) tag: number;
}

const { orm, sqlOf } = useDatabase([...SHOP, Pet, Cat, Dog, Sticker]);
const optionsFor = (dto, options?) => findOptionsFor(dto, orm.em.getRepository(Order), options);

beforeAll(async () => {
  const em = orm.em.fork();
  em.create(Cat, { name: 'Tom', lives: 9 });
  await em.flush();
  em.create(Dog, { name: 'Rex', toy: { name: 'ball' } });
  await em.flush();
});

describe.each([
  [SYNTHESIZERS[0], 'joined'],
  [SYNTHESIZERS[1], 'select-in'],
] as const)('findOptionsFor on MikroORM (%s, %s)', (synthesizer, strategy) => {
  const plugin = () => mikroOrm(orm.em);
  const support = new DtoSupport({ synthesizer, orm: plugin() });

  async function load(dto, options?) {
    const seed = await seedOrder(orm);
    let entity;
    const sql = await sqlOf(async () => {
      entity = await orm.em
        .fork()
        .findOneOrFail(Order, seed.order.id, { ...optionsFor(dto, options), strategy });
    });
    return { entity, seed, sql };
  }

  itSelectsWhatIsNeeded({ synthesizer, plugin, load, optionsFor, Order });

  it('reads the key of a reference from the foreign key, with no join', async () => {
    @Dto()
    class KeysDto {
      @DtoReference('customer') customerId: number;
      @DtoField({ value: 'invoice.id', readOnly: true }) invoiceId: number;
    }
    const { entity, seed, sql } = await load(KeysDto);
    expect(support.assembleDto(KeysDto, entity)).toEqual({
      customerId: seed.customer.id,
      invoiceId: seed.order.invoice.id,
    });
    expect(sql).toEqual([expect.not.stringContaining('join')]);
  });

  it('loads an entity of which a nested DTO shows just the key, or a reference another property', async () => {
    @Dto()
    class LoadedDto {
      @DtoField({ fields: { id: 'id' } }) customer: object;
      @DtoReference({ value: 'invoice', key: 'number' }) invoice: string;
    }
    const { entity, seed } = await load(LoadedDto);
    expect(support.assembleDto(LoadedDto, entity)).toEqual({
      customer: { id: seed.customer.id },
      invoice: 'A-1',
    });
  });

  it('does not mistake a nullable embeddable with an empty column for none', async () => {
    @Dto()
    class HomeDto {
      @DtoField({ value: 'customer.home', fields: { city: 'city' } }) home: object;
    }
    expect(support.assembleDto(HomeDto, (await load(HomeDto)).entity)).toEqual({ home: { city: null } });
  });

  it('serves a relation that holds a bare key', async () => {
    @Dto()
    class StickerDto {
      @DtoReference('tag') tagId: number;
    }
    const em = orm.em.fork();
    const body = { tagId: (await seedOrder(orm)).tags[0].id };
    const own = new DtoSupport({ synthesizer, orm: mikroOrm(em) });
    const sticker = await own.assembleEntityAsync(body, Sticker, { dtoClass: StickerDto });
    await em.persist(sticker).flush();
    const stickers = em.fork().getRepository(Sticker);
    const stored = await stickers.findOne(sticker.id, findOptionsFor(StickerDto, stickers));
    expect([sticker.tag, own.assembleDto(StickerDto, stored)]).toEqual([body.tagId, body]);
  });

  it('pages by whole entities', async () => {
    const ids = [];
    for (let count = 0; count < 4; count++) ids.push((await seedOrder(orm)).order.id);
    const page = { ...optionsFor(OrderDto), strategy, offset: 1, limit: 2 };
    const found = await orm.em.fork().find(Order, ids, { ...page, orderBy: { secret: 'asc', id: 'desc' } });
    expect(found.map(({ id, lines }) => [id, lines.count()])).toEqual([
      [ids[2], 2],
      [ids[1], 2],
    ]);
  });

  it('selects for every subtype, and the version that a flush checks', async () => {
    const { PetDto, expected } = petDtos(Cat, Dog);
    const pets = orm.em.fork().getRepository(Pet);
    const options = findOptionsFor(PetDto, pets);
    const found = await pets.find({}, { ...options, strategy, orderBy: { name: 'desc' } });
    expect(json(support.assembleDtos(PetDto, found))).toEqual(expected);
    expect(found[0]).toMatchObject({ version: 1, chip: undefined });
  });
});
