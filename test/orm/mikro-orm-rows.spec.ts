import { describe, expect, it } from '@jest/globals';
import { Collection, RequestContext } from '@mikro-orm/core';
import { Dto, DtoField, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, mikroOrm } from 'nestjs-geda/mikro-orm';
import { make, rejectionOf, thrownBy } from '../support/helpers.js';
import {
  BeforeUpdate,
  Embeddable,
  Embedded,
  Entity,
  Enum,
  Filter,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
  useDatabase,
} from './mikro-orm-database.js';
import { itStoresWhatIsWritten } from './stored-row-cases.js';

const Id = () => PrimaryKey({ type: 'integer' });
const Text = (nullable = false) => Property({ type: 'text', nullable });
const DeletedAt = () => Property({ type: 'datetime', nullable: true });
const SoftDeleted = () => Filter({ name: 'present', cond: { deletedAt: null }, default: true });

@Entity()
class City {
  @Id() id: number;
  @Text() name: string;
}

@Entity()
class Edition {
  @PrimaryKey({ type: 'string' }) isbn: string;
  @PrimaryKey({ type: 'integer' }) printing: number;
  @Text() note: string;
}

@Entity()
@SoftDeleted()
class Writer {
  @Id() id: number;
  @Text() name: string;
  @Enum({ items: ['user', 'admin'] }) role = 'user';
  @Property({ type: 'integer', persist: false }) cityId: number;
  @ManyToOne(() => City, { nullable: true, cascade: [] }) city: City;
  @OneToMany(() => Lane, 'writer') lanes = new Collection<object>(this);
  @DeletedAt() deletedAt: Date;

  get label() {
    return `${this.name} of ${this.city.name}`;
  }
}

@Entity()
@SoftDeleted()
class Topic {
  @Id() id: number;
  @DeletedAt() deletedAt: Date;
}

@Embeddable()
class Billing {
  @Text(true) city: string;
  @Text(true) zip: string;
  @Property({ type: 'json', nullable: true }) terms: object;
}

@Entity()
class Book {
  @Id() id: number;
  @Property({ type: 'string', length: 80 }) title: string;
  @Text() section: string;
  @Text() slug: string;
  @Property({ type: 'integer', version: true }) version: number;
  @Property({ type: 'decimal', precision: 10, scale: 2, nullable: true }) price: string;
  @Property({ type: 'date', nullable: true }) due: string;
  @Property({ type: 'json', nullable: true, lazy: true }) extras: object;
  @Embedded(() => Billing) billing: Billing;
  @ManyToOne(() => Writer, { nullable: true }) writer: Writer;
  @ManyToOne(() => Edition, { nullable: true }) edition: Edition;
  @ManyToMany(() => Topic) topics = new Collection<Topic>(this);
  @OneToMany(() => Lane, 'book', { orphanRemoval: true }) lanes = new Collection<object>(this);

  @BeforeUpdate()
  makeSlug() {
    this.slug = `${this.section}/${this.title}`;
  }
}

@Entity()
class Lane {
  @Id() id: number;
  @ManyToOne(() => Book) book: Book;
  // A filter on a required relation would hide the lane along with its writer.
  @ManyToOne(() => Writer, { filters: false }) writer: Writer;
  @OneToMany(() => Card, 'lane', { orphanRemoval: true }) cards = new Collection<object>(this);
}

@Entity()
class Card {
  @Id() id: number;
  @Text() text: string;
  @Text(true) colour: string;
  @ManyToOne(() => Lane, { nullable: true }) lane: Lane;
  @ManyToOne(() => City, { nullable: true, mapToPk: true }) city: number;
}

const entities = { City, Edition, Writer, Topic, Book, Lane, Card };
const { orm, execute, rows, sqlOf } = useDatabase([...Object.values(entities), Billing]);
const { em } = orm;
const plugin = () => mikroOrm(em);
const optionsFor = (dto, entity, options?) => findOptionsFor(dto, em.getRepository(entity), options);

const recipe = (entity, id, options, work) =>
  RequestContext.create(em, async () => {
    const loaded = await em.findOneOrFail(entity, id, options);
    try {
      await work(loaded);
    } finally {
      await em.flush();
    }
    return loaded;
  });

describe("the rows that MikroORM's flush stores", () => {
  const bare = { fields: ['*', 'lanes.id'], populate: ['lanes'] };
  itStoresWhatIsWritten({ entities, plugin, recipe, optionsFor, bare, execute, rows, sqlOf });

  const support = new DtoSupport({ orm: plugin() });

  it.each([
    ['extras.colour', {}],
    ['billing.terms.days', { fields: ['title', 'section', 'billing.city'] }],
  ])('refuses the path %s into a JSON column that was not loaded', async (value, options) => {
    @Dto()
    class PathDto {
      @DtoField(value) value: string;
    }
    const write = (book) => support.assembleEntity(make(PathDto, { value: 'new' }), book);
    expect((await rejectionOf(recipe(Book, 1, options, write))).code).toBe('NOT_LOADED');
    const book = await recipe(Book, 1, optionsFor(PathDto, Book), write);
    expect(support.assembleDto(PathDto, book)).toEqual({ value: 'new' });
  });

  it('never reads a bare primary key as another key', async () => {
    @Dto(() => Card)
    class CardDto {
      @DtoReference({ value: 'city', key: 'name' }) city: string;
    }
    expect(support.verify(CardDto)).toEqual([expect.stringContaining('Remove mapToPk')]);
    const write = (card) => support.assembleEntityAsync(make(CardDto, { city: 'Bergen' }), card);
    const card = await recipe(Card, 7, optionsFor(CardDto, Card), write);
    expect(await rows('card', 'city_id', 'id = 7')).toEqual([{ city_id: 2 }]);
    expect(thrownBy(() => support.assembleDto(CardDto, card))).toMatchObject({ code: 'INVALID_MAPPING' });
  });

  it('gives a subscriber the columns that it reads, from when it is added', async () => {
    @Dto()
    class CityDto {
      @DtoField({ readOnly: true }) id: number;
    }
    expect(optionsFor(CityDto, City).fields).toEqual(['id']);
    em.getEventManager().registerSubscriber({
      getSubscribedEntities: () => [City],
      beforeUpdate: () => undefined,
    });
    expect(optionsFor(CityDto, City).fields).toEqual(['id', 'name']);
  });

  it("fetches in the caller's transaction", async () => {
    @Dto()
    class BookDto {
      @DtoReference('writer') writerId: number;
    }
    const fork = em.fork();
    const dtos = new DtoSupport({ orm: mikroOrm(em, { currentTransaction: () => fork }) });
    await fork.begin();
    await fork.insert(Writer, { id: 9, name: 'New', role: 'user' });
    const book = await dtos
      .assembleEntityAsync(make(BookDto, { writerId: 9 }), Book)
      .finally(() => fork.rollback());
    expect(book.writer).toBe(fork.getReference(Writer, 9));
  });
});
