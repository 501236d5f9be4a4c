import { beforeAll, expect, it } from '@jest/globals';
import { Collection } from '@mikro-orm/core';
import { Dto, DtoCollection, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import {
  Entity,
  isVersion6,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
  useDatabase,
} from '../orm/mikro-orm-database.js';
import { dialect } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';

const SCHEMAS = dialect === 'postgres' ? ['north', 'south'] : [];
const inAnySchema = SCHEMAS.length > 0 && { schema: '*' };

@Entity({ tableName: 'book', ...inAnySchema })
class Book {
  @PrimaryKey({ type: 'integer' }) id;
  @Property({ type: 'string' }) title;
  @OneToMany(() => Page, 'book') pages = new Collection(this);
}

@Entity({ tableName: 'page', ...inAnySchema })
class Page {
  @PrimaryKey({ type: 'integer', autoincrement: false }) id;
  @Property({ type: 'string' }) language;
  @ManyToOne(() => Book) book;
}

@Dto(() => Book)
class BookDto {
  @DtoField() title;
  @DtoCollection({ fields: { id: 'id', language: 'language' }, matchBy: 'id' }) pages;
}

const { orm, execute } = useDatabase([Book, Page], { synchronize: false });
const books = new DtoRepository<any>(new DtoSupport({ orm: mikroOrm(orm.em) }), BookDto);

beforeAll(async () => {
  for (const schema of SCHEMAS.length > 0 ? SCHEMAS : ['']) {
    const prefix = schema && `${schema}.`;
    if (schema) await execute(`create schema ${schema}`);
    await execute(`create table ${prefix}book (id integer primary key, title varchar(40))`);
    await execute(
      `create table ${prefix}page (id integer primary key, language varchar(2), book_id integer)`,
    );
    await execute(`insert into ${prefix}book values (1, '${schema}')`);
    await execute(`insert into ${prefix}page values (1, 'en', 1), (2, 'no', 1)`);
  }
});

it("applies a fork's own filter with the parameters that it has at each call", async () => {
  const transaction = orm.em.fork({ schema: SCHEMAS[0] });
  const filter = { name: 'language', cond: (parameters) => parameters, entity: [Page] };
  transaction.addFilter(...(isVersion6 ? Object.values(filter) : [filter]));
  const pagesIn = async (language) => {
    transaction.setFilterParams('language', { language });
    return (await books.get(1, { transaction })).pages.map(({ id }) => id);
  };
  expect([await pagesIn('en'), await pagesIn('no')]).toEqual([[1], [2]]);
  await books.patch(1, { pages: [] }, { transaction });
  expect([await pagesIn('en'), await pagesIn('no')]).toEqual([[1], []]);
  expect((await rejectionOf(books.get(2, { transaction }))).code).toBe('NO_ROW');
});

if (SCHEMAS.length > 0)
  it("reads and writes in a fork's schema", async () => {
    const transaction = orm.em.fork({ schema: 'south' });
    expect((await books.get(1, { transaction })).title).toBe('south');
    await books.patch(
      1,
      { title: 'Changed', pages: [{ id: 2 }, { id: 3, language: 'sv' }] },
      { transaction },
    );
    const storedIn = (schema) =>
      execute(`select title, p.id from ${schema}.book, ${schema}.page p order by 2`);
    expect(json([(await storedIn('north'))[0], await storedIn('south')])).toEqual([
      { title: 'north', id: 1 },
      [
        { title: 'Changed', id: 2 },
        { title: 'Changed', id: 3 },
      ],
    ]);
  });
