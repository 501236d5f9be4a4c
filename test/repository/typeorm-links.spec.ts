import { beforeEach, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { typeOrm } from 'nestjs-geda/typeorm';
import * as orm from 'typeorm';
import { useDatabase } from '../orm/typeorm-database.js';
import { dialect } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';

const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';

@orm.Entity('label')
class Label {
  @orm.PrimaryColumn('int') id;
  @orm.Column('int') tenant;
}

@orm.Entity('book')
class Book {
  @orm.PrimaryColumn('int') id;
  @orm.Column('decimal', { precision: 6, scale: 2, nullable: true }) price;
  @orm.OneToMany(() => Section, 'book') sections;
  @orm.OneToMany(() => Copy, 'book') copies;
  @orm.ManyToMany(() => Label) @orm.JoinTable({ name: 'book_label' }) labels;
}

@orm.Entity('section')
class Section {
  @orm.PrimaryGeneratedColumn() id: number;
  @orm.ManyToOne(() => Book, 'sections') book;
  @orm.ManyToOne(() => Section, 'children', { orphanedRowAction: 'delete' }) parent;
  @orm.OneToMany(() => Section, 'parent') children;
}

@orm.Entity('copy')
class Copy {
  @orm.PrimaryColumn('int') bookId;
  @orm.PrimaryColumn('uuid') code;
  @orm.ManyToOne(() => Book, 'copies') book;
  @orm.Column('varchar', { nullable: true }) shelf;
}

@Dto(() => Section)
class SectionDto {
  @DtoField({ readOnly: true }) id;
  @DtoCollection({ dto: () => SectionDto, matchBy: 'id' }) children;
}

@Dto(() => Book)
class BookDto {
  @DtoField() price: string;
  @DtoCollection({ dto: () => SectionDto, matchBy: 'id' }) sections;
  @DtoCollection({ fields: { code: 'code' }, matchBy: 'code' }) copies;
  @DtoReference({ value: 'labels', many: true }) labelIds;
}

const { dataSource, execute, rows } = useDatabase([Label, Book, Section, Copy]);
const rowFilter = (type) => (type === Label ? { tenant: 1 } : undefined);
const support = new DtoSupport({ orm: typeOrm(dataSource), rowFilter });
const books = new DtoRepository<any>(support, BookDto);

beforeEach(async () => {
  await execute('UPDATE "section" SET "parentId" = NULL');
  for (const table of ['section', 'copy', 'book_label', 'label', 'book'])
    await execute(`DELETE FROM "${table}"`);
  await execute('INSERT INTO "book" ("id", "price") VALUES (1, 1.5), (2, NULL)');
  await execute('INSERT INTO "label" ("id", "tenant") VALUES (1, 1), (2, 2)');
  await execute('INSERT INTO "book_label" ("bookId", "labelId") VALUES (1, 1), (1, 2)');
  await execute('INSERT INTO "section" ("id", "bookId", "parentId") VALUES (1, 1, NULL), (2, NULL, 1)');
  await execute(
    `INSERT INTO "copy" ("bookId", "code", "shelf") VALUES (1, '${UUID}', 'A'), (2, '${UUID}', 'B')`,
  );
});

it('takes a row out of one relation when it moves into another', async () => {
  await books.patch(1, { sections: [{ id: 1, children: [] }, { id: 2 }] });
  expect(await rows('section', '"bookId", "parentId"', '"id" = 2')).toEqual([{ bookId: 1, parentId: null }]);
  await books.patch(1, { sections: [{ id: 1, children: [{ id: 2 }] }] });
  expect(await rows('section', '"bookId", "parentId"', '"id" = 2')).toEqual([{ bookId: null, parentId: 1 }]);
});

it("keeps the join row that leads to another tenant's row", async () => {
  expect((await rejectionOf(books.patch(1, { labelIds: [1] }))).code).toBe('INVALID_VALUE');
  await books.patch(1, { labelIds: [2] });
  expect(await rows('book_label', '"labelId"')).toEqual([{ labelId: 2 }]);
});

it('takes back all that it gave, a decimal too', async () => {
  const book = json(await books.get(1));
  expect(json(await books.replace(1, book))).toEqual(book);
});

it('descends by a reference that is a part of the key', async () => {
  @Dto(() => Copy)
  class CopyDto {
    @DtoReference('book') bookId;
  }
  expect((await new DtoRepository(support, CopyDto).find({ orderBy: '-bookId' })).items).toEqual([
    { bookId: 2 },
    { bookId: 1 },
  ]);
});

// SQLite keeps a UUID as text, so there the other spelling is another key.
if (dialect === 'postgres')
  it('matches an item by its UUID in either letter case', async () => {
    await books.patch(1, { copies: [{ code: UUID.toUpperCase() }] });
    expect(await rows('copy', '"shelf"', '"bookId" = 1')).toEqual([{ shelf: 'A' }]);
  });
