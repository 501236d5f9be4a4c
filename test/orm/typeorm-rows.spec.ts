import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import {
  BeforeUpdate,
  Column,
  DeleteDateColumn,
  Entity,
  type EntityManager,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  RelationId,
  VersionColumn,
} from 'typeorm';
import { dialect, writesIn } from '../support/database-server.js';
import { deferred, make, rejectionOf, thrownBy } from '../support/helpers.js';
import { itStoresWhatIsWritten } from './stored-row-cases.js';
import { useDatabase } from './typeorm-database.js';

const DeletedAt = () => DeleteDateColumn({ name: 'deleted_at' });

@Entity('city')
class City {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

@Entity('edition')
class Edition {
  @PrimaryColumn('varchar') isbn: string;
  @PrimaryColumn('int') printing: number;
  @Column('text') note: string;
}

@Entity('writer')
class Writer {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
  @Column('simple-enum', { enum: ['user', 'admin'] }) role = 'user';
  @Column('text', { select: false, nullable: true }) password = 'none';
  @Column('int', { name: 'city_id', nullable: true }) cityId: number;
  @ManyToOne(() => City) @JoinColumn({ name: 'city_id' }) city: City;
  @OneToMany(() => Lane, (lane) => lane.writer) lanes: object[];
  @DeletedAt() deletedAt: Date;

  get label() {
    return `${this.name} of ${this.city.name}`;
  }
}

@Entity('topic')
class Topic {
  @PrimaryGeneratedColumn() id: number;
  @DeletedAt() deletedAt: Date;
}

class Billing {
  @Column('text', { name: 'billing_city', nullable: true }) city: string;
  @Column('text', { name: 'billing_zip', nullable: true }) zip: string;
}

@Entity('book')
class Book {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { length: 80 }) title: string;
  @Column('text', { update: false }) section: string;
  @Column('text') slug: string;
  @VersionColumn({ type: 'int' }) version: number;
  @Column('decimal', { precision: 10, scale: 2, nullable: true }) price: string;
  @Column('date', { nullable: true }) due: string;
  @Column('simple-json', { nullable: true }) extras: object;
  @Column(() => Billing, { prefix: false }) billing: Billing;
  @ManyToOne(() => Writer, { cascade: true }) @JoinColumn({ name: 'writer_id' }) writer: Writer;
  @RelationId((book: Book) => book.writer) writerKey: number;

  @ManyToOne(() => Edition)
  @JoinColumn(['isbn', 'printing'].map((part) => ({ name: `edition_${part}`, referencedColumnName: part })))
  edition: Edition;

  @ManyToMany(() => Topic)
  @JoinTable({
    name: 'book_topics',
    joinColumn: { name: 'book_id' },
    inverseJoinColumn: { name: 'topic_id' },
  })
  topics: Topic[];

  @OneToMany(() => Lane, (lane) => lane.book, { cascade: true }) lanes: object[];

  @BeforeUpdate()
  makeSlug() {
    this.slug = `${this.section}/${this.title}`;
  }
}

@Entity('lane')
class Lane {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Book, (book) => book.lanes, { nullable: false, orphanedRowAction: 'delete' })
  @JoinColumn({ name: 'book_id' })
  book: Book;
  @ManyToOne(() => Writer, (writer) => writer.lanes, { nullable: false })
  @JoinColumn({ name: 'writer_id' })
  writer: Writer;
  @OneToMany(() => Card, (card) => card.lane, { cascade: true }) cards: object[];
}

@Entity('card')
class Card {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') text: string;
  @Column('text', { nullable: true }) colour: string;
  @ManyToOne(() => Lane, (lane) => lane.cards, { orphanedRowAction: 'delete', onDelete: 'CASCADE' })
  @JoinColumn({ name: 'lane_id' })
  lane = null;
}

@Entity('shelf')
class Shelf {
  @PrimaryColumn('varchar') code = 'unnamed';
  @ManyToOne(() => Shelf, (shelf) => shelf.below) above: Shelf;
  @OneToMany(() => Shelf, (shelf) => shelf.above) below: Shelf[];
}

const entities = { City, Edition, Writer, Topic, Book, Lane, Card };
const { dataSource, execute, rows, sqlOf } = useDatabase(Object.values(entities), { poolSize: 2 });
const second = useDatabase([Shelf]);
const transactions = new AsyncLocalStorage<EntityManager>();
const plugin = () => typeOrm(dataSource, { currentTransaction: () => transactions.getStore() });
const optionsFor = (dto, entity, options?) =>
  findOptionsFor<any>(dto, dataSource.getRepository(entity), options);

const recipe = (entity, id, options, work) =>
  dataSource.transaction(async (manager) => {
    const loaded = await manager.findOneOrFail<any>(entity, { ...options, where: { id } });
    await transactions.run(manager, () => work(loaded));
    return manager.save(loaded);
  });

describe("the rows that TypeORM's save stores", () => {
  const bare = { relations: { lanes: true } };
  itStoresWhatIsWritten({ entities, plugin, recipe, optionsFor, bare, execute, rows, sqlOf });

  const support = new DtoSupport({ orm: plugin() });
  const patch = (entity, id, dtoClass, body) =>
    recipe(entity, id, optionsFor(dtoClass, entity), (loaded) =>
      support.assembleEntityAsync(body, loaded, { dtoClass }),
    );

  @Dto(() => Book)
  class BookDto {
    @DtoField() id: number;
    @DtoField() title: string;
    @DtoReference('writer') writerId: number;
  }

  it('neither loads nor overwrites a hidden column with an initial value, nor one of a fetched row', async () => {
    await execute("UPDATE writer SET password = 'hash'");
    @Dto()
    class NameDto {
      @DtoField() name: string;
    }
    const sql = await sqlOf(() => patch(Writer, 1, NameDto, { name: 'Ava' }));
    await patch(Book, 1, BookDto, { writerId: 3 });
    expect(sql.join()).not.toMatch(/\.["`]password/);
    expect(await rows('writer', 'DISTINCT password')).toEqual([{ password: 'hash' }]);
  });

  it('gives a subscriber the columns that it reads, from when it is added', async () => {
    @Dto()
    class CardDto {
      @DtoField() text: string;
    }
    expect(optionsFor(CardDto, Card).select).not.toHaveProperty('colour');
    const beforeUpdate = ({ entity }) => void (entity.text = `${entity.colour} ${entity.text}`);
    dataSource.subscribers.push({ listenTo: () => Card, beforeUpdate } as any);
    await patch(Card, 7, CardDto, { text: 'card' }).finally(() =>
      dataSource.subscribers.splice(
        dataSource.subscribers.findIndex((it) => it.beforeUpdate),
        1,
      ),
    );
    expect(await rows('card', 'text, lane_id', 'id = 7')).toEqual([{ text: 'red card', lane_id: 1 }]);
  });

  it('links a new child whose constructor sets its parent to null', async () => {
    @Dto()
    class LaneDto {
      @DtoCollection({ fields: { text: 'text' }, removeMissing: false }) cards: object[];
    }
    await execute('UPDATE card SET id = id + 100');
    await patch(Lane, 2, LaneDto, { cards: [{ text: 'new' }] });
    expect(await rows('card', 'lane_id', "text = 'new'")).toEqual([{ lane_id: 2 }]);
  });

  it('refuses to hand a row from one list of ids to another, which save would lose', async () => {
    @Dto()
    class LaneDto {
      @DtoField({ readOnly: true }) id: number;
      @DtoReference({ many: true }) cards: number[];
    }
    @Dto()
    class BoardDto {
      @DtoCollection({ dto: LaneDto, matchBy: 'id' }) lanes: LaneDto[];
    }
    const lanes = [
      { id: 1, cards: [7, 8] },
      { id: 2, cards: [] },
    ];
    expect((await rejectionOf(patch(Book, 1, BoardDto, { lanes }))).message).toContain('cannot be moved');
    expect(await rows('card', 'id, lane_id')).toEqual([
      { id: 7, lane_id: 1 },
      { id: 8, lane_id: 2 },
    ]);
  });

  it.each([2, null])('refuses %j as the new key of a stored row', async (id) => {
    expect(await rejectionOf(patch(Book, 1, BookDto, { id, title: 'b' }))).toMatchObject({
      code: 'INVALID_VALUE',
      path: 'id',
    });
    expect(writesIn(await sqlOf(() => patch(Book, 1, BookDto, { id: '1' })))).toEqual([]);
  });

  it('tells a key that the constructor made from one that was loaded', async () => {
    @Dto()
    class ShelfDto {
      @DtoField() code: string;
    }
    const shelves = second.dataSource.getRepository(Shelf);
    const dtos = new DtoSupport({ orm: typeOrm(second.dataSource) });
    await shelves.save(dtos.assembleEntity(make(ShelfDto, { code: 'A' }), new Shelf()));
    const stored = await shelves.findOneBy({ code: 'A' });
    expect(thrownBy(() => dtos.assembleEntity(make(ShelfDto, { code: 'B' }), stored)).code).toBe(
      'INVALID_VALUE',
    );
  });

  it('still relinks through a writable path to a related id', async () => {
    @Dto()
    class FlatDto {
      @DtoField('writer.id') writerId: number;
    }
    await patch(Lane, 1, FlatDto, { writerId: 3 });
    expect(await rows('lane', 'writer_id', 'id = 1')).toEqual([{ writer_id: 3 }]);
  });

  it('saves a null that the application assigns to a loaded link', async () => {
    @Dto()
    class NameDto {
      @DtoField({ value: 'writer.name', readOnly: true }) name: string;
    }
    for (const id of [1, 2])
      await recipe(Book, id, optionsFor(NameDto, Book), (book) => (book.writer = null));
    await recipe(Book, 3, optionsFor(NameDto, Book), async (book) => {
      await transactions.getStore().save(Object.assign(book, { writer: { id: 1 } }));
      book.writer = null;
    });
    expect(await rows('book', 'DISTINCT writer_id')).toEqual([{ writer_id: null }]);
  });

  it('gives the id of a link to a support with no plug-in too', async () => {
    const books = await dataSource
      .getRepository(Book)
      .find({ ...optionsFor(BookDto, Book), order: { id: 'ASC' } });
    expect(new DtoSupport().assembleDtos(BookDto, books).map(({ writerId }) => writerId)).toEqual([
      1,
      2,
      null,
    ]);
  });

  it('leaves the tables and ordinary queries as they were', async () => {
    optionsFor(BookDto, Book);
    const { upQueries } = await dataSource.driver.createSchemaBuilder().log();
    expect(upQueries.map(({ query }) => query).join()).not.toContain('__');
    expect((await sqlOf(() => dataSource.getRepository(Book).find())).join()).not.toContain('__writer');
  });

  it('warns of what save skips, and of a key that could name any row', () => {
    @Dto(() => Book)
    class RiskyDto {
      @DtoField() section: string;
      @DtoField() writerKey: number;
      @DtoField({ value: 'writer.password', readOnly: true }) password: string;
      @DtoCollection({ fields: { id: 'id' }, matchBy: 'id' }) lanes: object[];
    }
    expect(support.verify(RiskyDto)).toEqual([
      expect.stringMatching(/^RiskyDto.section: .*does not store Book.section once the row exists/),
      expect.stringMatching(/^RiskyDto.writerKey: .*Use @DtoReference\('writer'\)/),
      expect.stringMatching(/^RiskyDto.password: .*select: false/),
      expect.stringMatching(/^RiskyDto.lanes: .*overwrites that row/),
    ]);
  });

  it('guards and fetches the entities of every data source in an array', async () => {
    @Dto()
    class ShelfDto {
      @DtoReference('above') above: string;
      @DtoCollection({ fields: { code: 'code' } }) below: object[];
    }
    const dtos = new DtoSupport({ orm: [plugin(), typeOrm(second.dataSource)] });
    await second.execute("INSERT INTO shelf (code) VALUES ('top'), ('low')");
    const shelf = await second.dataSource.manager.findOneBy(Shelf, { code: 'low' });
    expect(thrownBy(() => dtos.assembleEntity(make(ShelfDto, { below: [] }), shelf)).code).toBe('NOT_LOADED');
    await second.dataSource.manager.save(
      await dtos.assembleEntityAsync(make(ShelfDto, { above: 'top' }), shelf),
    );
    expect(await second.rows('shelf', '"aboveCode"', "code = 'low'")).toEqual([{ aboveCode: 'top' }]);
    expect((await dtos.assembleEntityAsync(make(BookDto, { writerId: 3 }), Book)).writer.name).toBe('Cy');
  });

  it("fetches in the caller's transaction, so that transactions which fill the pool still end", async () => {
    const books = dialect === 'sqlite' ? [1] : [1, 3];
    let waiting = books.length;
    const { promise: allBegun, resolve } = deferred();
    const write = (id) =>
      recipe(Book, id, optionsFor(BookDto, Book), async (book) => {
        await transactions
          .getStore()
          .query(`INSERT INTO writer (id, name, role) VALUES (${id + 10}, 'New', 'user')`);
        if (--waiting === 0) resolve();
        await allBegun;
        await support.assembleEntityAsync({ writerId: id + 10 }, book, { dtoClass: BookDto });
      });
    await Promise.all(books.map(write));
    expect(await rows('book', 'id', 'writer_id = id + 10')).toEqual(books.map((id) => ({ id })));
  });

  it('explains options that are wrong', () => {
    expect(thrownBy(() => typeOrm(dataSource, { currentTransaction: {} as any })).message).toContain(
      'a function',
    );
    expect(thrownBy(() => typeOrm(dataSource, { currentTransactoin: () => null } as any)).message).toContain(
      'Did you mean',
    );
    expect(thrownBy(() => new DtoSupport({ orm: [dataSource as any] })).message).toContain(
      'typeOrm(dataSource)',
    );
  });
});
