import { describe, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { make, rejectionOf, thrownBy } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';
import { useDatabase } from './typeorm-database.js';

@Entity('author')
class Author {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

@Entity('book')
class Book {
  @PrimaryColumn('varchar') isbn: string;
  @ManyToOne(() => Author, { cascade: true }) author: Promise<Author>;
  @OneToMany(() => Chapter, (chapter) => chapter.book, { cascade: true }) chapters: Promise<Chapter[]>;
}

@Entity('chapter')
class Chapter {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') title: string;
  @ManyToOne(() => Book, (book) => book.chapters, { orphanedRowAction: 'delete' }) book: Promise<Book>;
}

@Dto()
class BookDto {
  @DtoField() isbn: string;
  @DtoField('author.name') authorName: string;
  @DtoCollection({ fields: { id: { readOnly: true }, title: 'title' }, matchBy: 'id' }) chapters: any[];
}

@Dto()
class LinkDto {
  @DtoCollection({ fields: { title: 'title' } }) chapters: any[];
  @DtoReference('author') authorId: number;
  @DtoField({ value: 'isbn', types: [Number, String] }) last: unknown;
}

const { dataSource, sqlOf, rows } = useDatabase([Author, Book, Chapter]);
const books = dataSource.getRepository(Book);
let serial = 0;

async function storedBook() {
  const isbn = `isbn-${++serial}`;
  const author = await dataSource.manager.save(make(Author, { name: 'Ada' }));
  await books.insert({ isbn, author } as any);
  await dataSource.manager.insert(Chapter, [
    { title: 'One', book: { isbn } },
    { title: 'Two', book: { isbn } },
  ] as any);
  return books.findOneBy({ isbn });
}

const titlesOf = async ({ isbn }) =>
  (await rows('chapter', 'id, title', `"bookIsbn" = '${isbn}'`)).map(({ title }) => title);

describe.each(SYNTHESIZERS)('TypeORM lazy relations (%s)', (synthesizer) => {
  const support = new DtoSupport({ synthesizer, orm: typeOrm(dataSource) });
  const read = { authorName: 'Ada', chapters: [{ title: 'One' }, { title: 'Two' }] };

  it.each([
    ['with the plug-in', support],
    ['without it', new DtoSupport({ synthesizer })],
  ])('are awaited by the async methods, %s', async (_title, dtos) => {
    expect(await dtos.assembleDtoAsync(BookDto, await storedBook())).toMatchObject(read);
  });

  it('fail a sync method, with no query', async () => {
    const book = await storedBook();
    const sql = await sqlOf(async () => {
      expect(thrownBy(() => support.assembleDto(BookDto, book)).code).toBe('ASYNC_REQUIRED');
      const dto = make(BookDto, { chapters: [] });
      expect(thrownBy(() => support.assembleEntity(dto, book)).code).toBe('ASYNC_REQUIRED');
      await rows('book', 'isbn');
    });
    expect(sql).toHaveLength(1);
  });

  it('serve a sync method once they are loaded', async () => {
    const awaited = await storedBook();
    await awaited.author;
    await awaited.chapters;
    const joined = await books.findOne({ ...findOptionsFor(BookDto, books), where: { isbn: awaited.isbn } });
    expect(support.assembleDtos(BookDto, [awaited, joined])).toMatchObject([read, read]);
  });

  it('are loaded for a write, which saving then stores', async () => {
    const book = await storedBook();
    const [, { id }] = await rows('chapter', 'id', `"bookIsbn" = '${book.isbn}'`);
    const dto = make(BookDto, { authorName: 'Grace', chapters: [{ id, title: '2' }, { title: '3' }] });
    await books.save(await support.assembleEntityAsync(dto, book));
    expect(await titlesOf(book)).toEqual(['2', '3']);
    expect((await (await books.findOneBy({ isbn: book.isbn })).author).name).toBe('Grace');
  });

  it('take no query on a new entity', async () => {
    const targets: any[] = [Book, new Book(), books.create()];
    for (const target of targets) {
      const dto = make(BookDto, { isbn: `new-${++serial}`, authorName: 'Ada', chapters: [{ title: 'One' }] });
      let book;
      expect(await sqlOf(() => (book = support.assembleEntity(dto, target)))).toEqual([]);
      expect(await book.chapters).toHaveLength(1);
      expect(await titlesOf(await books.save(book))).toEqual(['One']);
    }
  });

  it('are loaded again once a new entity has been saved', async () => {
    const book = await books.save(support.assembleEntity(make(BookDto, { isbn: `new-${++serial}` }), Book));
    await dataSource.manager.insert(Chapter, { title: 'Late', book: { isbn: book.isbn } } as any);
    expect((await support.assembleDtoAsync(BookDto, book)).chapters).toMatchObject([{ title: 'Late' }]);
  });

  it('are relinked without loading the old link', async () => {
    const book = await storedBook();
    const { id } = await dataSource.manager.save(make(Author, { name: 'Grace' }));
    expect(
      await sqlOf(() => support.assembleEntityAsync(make(LinkDto, { authorId: id }), book)),
    ).toHaveLength(1);
    await books.save(book);
    expect(await rows('book', '"authorId"', `isbn = '${book.isbn}'`)).toEqual([{ authorId: id }]);
  });

  it('are as they were after a failed write', async () => {
    const book = await storedBook();
    const { id } = await dataSource.manager.save(make(Author, { name: 'Grace' }));
    const dto = make(LinkDto, { chapters: [], authorId: id, last: {} });
    expect((await rejectionOf(support.assembleEntityAsync(dto, book))).path).toBe('last');
    expect(await support.assembleDtoAsync(BookDto, book)).toMatchObject(read);
    expect(await titlesOf(await books.save(book))).toEqual(['One', 'Two']);
  });
});
