import { beforeAll, describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoSupport, DtoVirtualField } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import {
  AfterLoad,
  ChildEntity,
  Column,
  Entity,
  EntitySchema,
  In,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { json, make } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';
import { itSelectsWhatIsNeeded, OrderDto, petDtos } from './selection-cases.js';
import { useDatabase } from './typeorm-database.js';
import { Customer, Order, seedOrder, SHOP, Tag } from './typeorm-shop.js';

@Entity('pet')
@TableInheritance({ column: { type: 'varchar', name: 'species' } })
class Pet {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
  @Column('text', { default: '' }) chip: string;
}

@ChildEntity()
class Cat extends Pet {
  @Column('int') lives: number;
}

@ChildEntity()
class Dog extends Pet {
  @ManyToOne(() => Tag, { cascade: true }) toy: Tag;
}

@Entity('category', { orderBy: { position: 'DESC' } })
class Category {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { unique: true }) slug: string;
  @Column('text') name: string;
  @Column('int') position: number;
  @ManyToOne(() => Category, (category) => category.children)
  @JoinColumn({ referencedColumnName: 'slug' })
  parent: Category;
  @OneToMany(() => Category, (category) => category.parent, { cascade: true }) children: Category[];
}

@Entity('banner')
class Banner {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') text: string;

  @AfterLoad()
  trim() {
    this.text = this.text.trim();
  }
}

const Memo = new EntitySchema<any>({
  name: 'memo',
  columns: { id: { type: 'int', primary: true }, note: { type: 'text' }, secret: { type: 'text' } },
});

const { dataSource, sqlOf, rows } = useDatabase([...SHOP, Pet, Cat, Dog, Category, Banner, Memo]);
const { manager } = dataSource;
const orders = dataSource.getRepository(Order);

async function load(dto, options?) {
  const seed = await seedOrder(dataSource);
  let entity;
  const sql = await sqlOf(async () => {
    [entity] = await orders.find({ ...findOptionsFor(dto, orders, options), where: { id: seed.order.id } });
  });
  expect(sql).toHaveLength(1);
  return { entity, seed, sql: sql.map((text) => text.slice(0, text.indexOf(' FROM '))) };
}

beforeAll(async () => {
  await manager.save(make(Cat, { name: 'Tom', lives: 9 }));
  await manager.save(make(Dog, { name: 'Rex', toy: make(Tag, { name: 'ball' }) }));
});

describe.each(SYNTHESIZERS)('findOptionsFor on TypeORM (%s)', (synthesizer) => {
  const plugin = () => typeOrm(dataSource);
  const support = new DtoSupport({ synthesizer, orm: plugin() });
  const optionsFor = (dto) => findOptionsFor(dto, orders);

  itSelectsWhatIsNeeded({ synthesizer, plugin, load, optionsFor, Order });

  it('pages by whole entities, in any order of the selected columns', async () => {
    const ids = [];
    for (const note of ['b', 'd', 'a', 'c']) {
      const { order } = await seedOrder(dataSource);
      await orders.update(order.id, { note });
      ids.push(order.id);
    }
    const page = { ...optionsFor(OrderDto), where: { id: In(ids) }, skip: 1, take: 2 };
    const dtos = support.assembleDtos(OrderDto, await orders.find({ ...page, order: { note: 'DESC' } }));
    expect(dtos.map(({ note, lines }) => `${note}: ${lines.length}`)).toEqual(['c: 2', 'b: 2']);
    expect((await orders.find({ ...page, order: { id: 'ASC' } })).map(({ id }) => id)).toEqual(
      ids.slice(1, 3),
    );
  });

  it('pages in the order of another column once that is added to the selection', async () => {
    const options = optionsFor(OrderDto);
    const page = { ...options, select: { ...options.select, secret: true }, take: 1 };
    await seedOrder(dataSource);
    expect(await orders.find({ ...page, order: { secret: 'DESC' } })).toHaveLength(1);
  });

  it('selects for @RelationId and for a relation inside an embedded object', async () => {
    @Dto()
    class RoutingDto {
      @DtoField({ readOnly: true }) buyerId: number;
      @DtoReference('shipping.country') countryId: number;
    }
    const { entity, seed, sql } = await load(RoutingDto);
    expect(support.assembleDto(RoutingDto, entity)).toEqual({
      buyerId: seed.customer.id,
      countryId: seed.country.id,
    });
    expect(sql[0]).not.toMatch(/note|name/);
  });

  it('leaves out eager relations and hidden columns, unless they are named', () => {
    const converter = { convertToDto: () => true };
    @Dto()
    class NamedDto {
      @DtoVirtualField({ converter, needs: ['password'] }) hasPassword: boolean;
    }
    @Dto()
    class WideDto {
      @DtoVirtualField({ converter }) anything: boolean;
    }
    const customers = dataSource.getRepository(Customer);
    expect(findOptionsFor(NamedDto, customers)).toEqual({
      select: { id: true, password: true },
      relations: {},
      loadEagerRelations: false,
    });
    expect(findOptionsFor(WideDto, customers).select).not.toHaveProperty('password');
  });

  it('selects for every subtype', async () => {
    const { PetDto, expected } = petDtos(Cat, Dog);
    const pets = dataSource.getRepository(Pet);
    const options = findOptionsFor(PetDto, pets);
    expect(json(support.assembleDtos(PetDto, await pets.find({ ...options, order: { id: 'ASC' } })))).toEqual(
      expected,
    );
    expect(options.select).not.toHaveProperty('chip');
  });

  it('loads one level of a tree, with the columns that its order and foreign keys rely on', async () => {
    @Dto()
    class CategoryDto {
      @DtoField() name: string;
      @DtoCollection({ dto: () => CategoryDto, matchBy: 'name' }) children: CategoryDto[];
    }
    const category = (name, position, children = []) =>
      make(Category, { slug: `${synthesizer}-${name}`, name, position, children });
    const root = await manager.save(category('root', 9, [category('child', 1, [category('leaf', 2)])]));
    const categories = dataSource.getRepository(Category);
    const [found] = await categories.find({
      ...findOptionsFor(CategoryDto, categories),
      where: { id: root.id },
      take: 1,
    });
    const dto = support.assembleDto(CategoryDto, found);
    expect(json(dto)).toEqual({ name: 'root', children: [{ name: 'child' }] });
    await categories.save(support.assembleEntity(dto, found));
    expect(await rows('category', 'name', `"parentSlug" like '${synthesizer}%'`)).toEqual([
      { name: 'child' },
      { name: 'leaf' },
    ]);
  });

  it('selects every column of an entity with a load listener', async () => {
    @Dto()
    class IdDto {
      @DtoField() id: number;
    }
    const banners = dataSource.getRepository(Banner);
    await banners.insert({ text: ' Sale ' });
    expect((await banners.find(findOptionsFor(IdDto, banners)))[0].text).toBe('Sale');
  });

  it('serves an EntitySchema with no class', () => {
    @Dto()
    class MemoDto {
      @DtoField() note: string;
    }
    expect(findOptionsFor(MemoDto, dataSource.getRepository(Memo)).select).toEqual({ id: true, note: true });
  });
});
