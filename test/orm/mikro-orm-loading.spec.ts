import { describe, expect, it } from '@jest/globals';
import { Dto, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, mikroOrm } from 'nestjs-geda/mikro-orm';
import { Entity, Filter, ManyToOne, PrimaryKey, Property, useDatabase } from './mikro-orm-database.js';

function useShelf(options) {
  @Entity()
  class Country {
    @PrimaryKey({ type: 'integer' }) id: number;
    @Property({ type: 'integer', lazy: true }) area = 7;
  }

  @Entity()
  @Filter({ name: 'present', cond: { gone: 0 }, default: true })
  class Author {
    @PrimaryKey({ type: 'integer' }) id: number;
    @Property({ type: 'integer' }) gone: number;
    @ManyToOne(() => Country, { eager: true, nullable: true }) country: Country;
  }

  @Entity()
  class Novel {
    @PrimaryKey({ type: 'integer' }) id: number;
    @ManyToOne(() => Author, { nullable: true }) author: Author;
  }

  @Dto(() => Novel)
  class NovelDto {
    @DtoReference('author') authorId: number;
  }

  const database = useDatabase([Country, Author, Novel], options);
  async function patch(linked, body) {
    await database.execute('INSERT INTO country (id, area) VALUES (1, 385)');
    await database.execute('INSERT INTO author (id, gone, country_id) VALUES (1, 0, 1), (2, 1, 1)');
    await database.execute(`INSERT INTO novel (id, author_id) VALUES (1, ${linked})`);
    const em = database.orm.em.fork();
    const dtos = new DtoSupport({ orm: mikroOrm(em) });
    const novel = await em.findOneOrFail(Novel, 1, findOptionsFor(NovelDto, em.getRepository(Novel)));
    await dtos.assembleEntityAsync(body, novel, { dtoClass: NovelDto });
    await em.flush();
    return dtos.assembleDto(NovelDto, novel);
  }
  return { patch, rows: database.rows };
}

describe('an entity that MikroORM loads along with a reference', () => {
  const { patch, rows } = useShelf({ forceEntityConstructor: true });

  it('keeps a lazy column for which its constructor has a value', async () => {
    await patch('NULL', { authorId: 1 });
    expect(await rows('novel', 'author_id')).toEqual([{ author_id: 1 }]);
    expect(await rows('country', 'area')).toEqual([{ area: 385 }]);
  });
});

describe('a link to a filtered row that has an eager relation', () => {
  const { patch, rows } = useShelf({});

  it('reads as its key, and can be sent back', async () => {
    expect(await patch(2, { authorId: 2 })).toEqual({ authorId: 2 });
    expect(await rows('novel', 'author_id')).toEqual([{ author_id: 2 }]);
  });
});
