import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference, DtoRepository, DtoSupport, DtoVirtualField } from 'nestjs-geda/core';
import { typeOrm } from 'nestjs-geda/typeorm';
import * as orm from 'typeorm';
import { useDatabase } from '../orm/typeorm-database.js';
import { dialect } from '../support/database-server.js';

let edition = 0;

@orm.Entity('author')
class Author {
  @orm.PrimaryColumn('int') id;
  @orm.Column('varchar') name;
}

@orm.Entity('genre')
class Genre {
  @orm.PrimaryColumn('int') id;
}

@orm.Entity('book')
class Book {
  @orm.PrimaryColumn('int') id;
  @orm.Column('varchar') title;
  @orm.ManyToOne(() => Author) author;
  @orm.ManyToOne(() => Author, { lazy: true }) editor;
  @orm.VirtualColumn({ type: 'int', query: () => `SELECT ${edition}` }) edition;
  @orm.ManyToMany(() => Genre) @orm.JoinTable({ name: 'book_genre' }) genres;
}

@Dto(() => Book)
class BookDto {
  @DtoField() title;
  @DtoField({ value: 'author.name', readOnly: true }) authorName;
  @DtoReference({ value: 'genres', many: true }) genreIds;
}

const { dataSource, execute } = useDatabase([Author, Genre, Book], { synchronize: false });

describe.each(['entityPrefix', ...(dialect === 'postgres' ? ['schema'] : [])])(
  'with a data source for each tenant, by its %s',
  (option) => {
    const [north, south] = ['north', 'south'].map(
      (name) => new orm.DataSource({ ...dataSource.options, [option]: name }),
    );
    const books = (rowFilter?) =>
      new DtoRepository<any>(new DtoSupport({ orm: typeOrm(north), rowFilter }), BookDto);

    beforeAll(async () => {
      for (const [id, name, tenant] of [
        [1, 'north', north],
        [2, 'south', south],
      ] as const) {
        if (option === 'schema') await execute(`CREATE SCHEMA ${name}`);
        await (await tenant.initialize()).synchronize();
        await tenant.manager.save(Genre, [{ id }, { id: id + 10 }]);
        await tenant.manager.save(Author, { id: 1, name });
        await tenant.manager.save(Book, {
          id: 1,
          title: name,
          author: { id: 1 },
          genres: [{ id }],
        });
        await tenant.manager.update(Book, 1, { editor: { id: 1 } });
      }
    });
    afterAll(() => Promise.all([north.destroy(), south.destroy()]));

    it('gives each its own rows', async () => {
      const repository = books();
      expect([
        await repository.get(1),
        await repository.get(1, { transaction: south.manager }),
        await south.transaction((transaction) => repository.get(1, { transaction })),
      ]).toEqual([
        { title: 'north', authorName: 'north', genreIds: [1] },
        { title: 'south', authorName: 'south', genreIds: [2] },
        { title: 'south', authorName: 'south', genreIds: [2] },
      ]);
    });

    it("follows a filter's path into the tenant's own table", async () => {
      const repository = books((type) => (type === Book ? { 'author.name': 'south' } : undefined));
      const totalIn = async ({ manager }) => (await repository.find({ transaction: manager, take: 0 })).total;
      expect([await totalIn(north), await totalIn(south)]).toEqual([0, 1]);
    });

    it("loads a lazy relation from the tenant's own table", async () => {
      @Dto(() => Book)
      class EditedDto {
        @DtoVirtualField({
          needs: [],
          converter: {
            convertToDto: async (book) => (await book.editor).name,
            convertToEntity: () => undefined,
          },
          readOnly: true,
        })
        editor;
      }
      const repository = new DtoRepository<any>(new DtoSupport({ orm: typeOrm(north) }), EditedDto);
      expect((await repository.get(1, { transaction: south.manager })).editor).toBe('south');
    });

    it('works a virtual column out anew for each query', async () => {
      @Dto(() => Book)
      class EditionDto {
        @DtoField({ readOnly: true }) edition;
      }
      const repository = new DtoRepository<any>(new DtoSupport({ orm: typeOrm(north) }), EditionDto);
      for (edition of [1, 2]) expect(Number((await repository.get(1)).edition)).toBe(edition);
    });

    it("gives the tenant's own subscribers a query runner on a load, as find does", async () => {
      const seen = [];
      south.subscribers.push({
        listenTo: () => Book,
        afterLoad: async (_book, { queryRunner }) =>
          void seen.push((await queryRunner.manager.findOneBy(Author, { id: 1 })).name),
      });
      await books()
        .get(1, { transaction: south.manager })
        .finally(() => south.subscribers.pop());
      expect(seen).toEqual(['south']);
    });

    it('writes into its own tables alone', async () => {
      await books().patch(1, { title: 'Changed', genreIds: [12] }, { transaction: south.manager });
      const storedIn = ({ manager }) => manager.find(Book, { relations: { genres: true } });
      expect([await storedIn(north), await storedIn(south)]).toMatchObject([
        [{ id: 1, title: 'north', genres: [{ id: 1 }] }],
        [{ id: 1, title: 'Changed', genres: [{ id: 12 }] }],
      ]);
    });
  },
);
