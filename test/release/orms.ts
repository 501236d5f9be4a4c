import assert from 'node:assert/strict';
import * as mikro from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/libsql';
import { Dto, DtoField, DtoReference, DtoSupport } from 'nestjs-geda';
import { findOptionsFor as mikroOptionsFor, mikroOrm, mikroOrmRetriever } from 'nestjs-geda/mikro-orm';
import { findOptionsFor, typeOrm, typeOrmRetriever } from 'nestjs-geda/typeorm';
import { Column, DataSource, Entity, ManyToOne, PrimaryColumn } from 'typeorm';

@Dto()
class BookDto {
  @DtoField() title!: string;
  @DtoReference('shelf') shelfId!: number;
}

const BODY = { title: 'Emma', shelfId: 2 };
const FILL = [
  'INSERT INTO shelf (id) VALUES (1), (2)',
  "INSERT INTO book (id, title, shelfId) VALUES (1, 'Draft', 1)",
];
const STORED = 'SELECT title, shelfId FROM book';

export async function useTypeOrm(): Promise<void> {
  @Entity()
  class Shelf {
    @PrimaryColumn() id!: number;
  }
  @Entity()
  class Book {
    @PrimaryColumn() id!: number;
    @Column() title!: string;
    @ManyToOne(() => Shelf) shelf!: Shelf;
  }
  const db = await new DataSource({ type: 'sqljs', entities: [Shelf, Book], synchronize: true }).initialize();
  for (const sql of FILL) await db.query(sql);
  const books = db.getRepository(Book);
  const book = await books.findOneOrFail({ ...findOptionsFor(BookDto, books), where: { id: 1 } });
  const options = { dtoClass: BookDto, adapters: { retriever: typeOrmRetriever(db.manager) } };
  await books.save(await new DtoSupport({ orm: typeOrm(db) }).assembleEntityAsync(BODY, book, options));
  assert.deepEqual(await db.query(STORED), [BODY]);
  await db.destroy();
}

export async function useMikroOrm(): Promise<void> {
  @mikro.Entity()
  class Shelf {
    @mikro.PrimaryKey() id!: number;
  }
  @mikro.Entity()
  class Book {
    @mikro.PrimaryKey() id!: number;
    @mikro.Property() title!: string;
    @mikro.ManyToOne(() => Shelf, { fieldName: 'shelfId' }) shelf!: Shelf;
  }
  const orm = await MikroORM.init({ dbName: ':memory:', entities: [Shelf, Book] });
  await orm.schema.createSchema();
  const em = orm.em.fork();
  for (const sql of FILL) await em.execute(sql);
  const books = em.getRepository(Book);
  const book = await books.findOneOrFail({ id: 1 }, mikroOptionsFor(BookDto, books));
  const options = { dtoClass: BookDto, adapters: { retriever: mikroOrmRetriever(em) } };
  await new DtoSupport({ orm: mikroOrm(em) }).assembleEntityAsync(BODY, book, options);
  await em.flush();
  assert.deepEqual(await em.execute(STORED), [BODY]);
  await orm.close();
}
