import { afterAll, beforeAll, beforeEach, describe } from '@jest/globals';
import { DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';
import { itSurvivesFaults } from './fault-cases.js';
import { itNamesMistakes } from './mistake-cases.js';
import { itReads } from './read-cases.js';
import { itWritesSharedRows } from './shared-row-cases.js';
import { ROWS, shopDtos, TABLES } from './shop.js';
import { itKeepsTenantsApart } from './tenant-cases.js';
import { itRunsInTransactions } from './transaction-cases.js';
import { itKeepsTreesWhole } from './tree-cases.js';
import { itWrites } from './write-cases.js';

/**
 * The suite of the repository, for one ORM. `subject` has `entities`; `open()`, `close()`, `execute(sql)` and
 * `sqlOf(work)` for a database with no tables and a pool of three; `plugin(options)`; `transaction(work)`, which gives
 * `work` the ORM's handle; and `where.noteIs(...notes)` and `where.hasQuantity(...quantities)` in the ORM's language.
 */
export function describeRepository(name, subject) {
  const dtos = shopDtos(subject.entities);
  const { execute } = subject;
  const shop = {
    ...subject,
    ...dtos,
    /** A repository for each DTO, on one support. */
    repositories({ plugin = {}, ...options }: any = {}) {
      const support = new DtoSupport({ orm: subject.plugin(plugin), ...options });
      const [orders, customers, tags, folders] = Object.values(dtos).map(
        (dto) => new DtoRepository<any, any>(support, dto),
      );
      return { support, orders, customers, tags, folders };
    },
    /** The values of some columns, as an array for each row. */
    async rows(table, columns, where = '1 = 1') {
      const names = columns.split(' ');
      const rows = await execute(
        `SELECT ${names.map((it) => `"${it}"`)} FROM "${table}" WHERE ${where} ORDER BY 1, ${names.length}`,
      );
      return rows.map((row) => names.map((it) => (typeof row[it] === 'bigint' ? Number(row[it]) : row[it])));
    },
    async allRows() {
      const all = [];
      for (const table of Object.keys(TABLES))
        all.push(await execute(`SELECT * FROM "${table}" ORDER BY 1, 2`));
      return all;
    },
  };

  describe(`DtoRepository on ${name}`, () => {
    beforeAll(async () => {
      await subject.open?.();
      for (const [table, columns] of Object.entries(TABLES))
        await execute(`CREATE TABLE "${table}" (${columns})`);
    });
    beforeEach(async () => {
      await execute('UPDATE "folders" SET "parentId" = NULL');
      for (const table of Object.keys(TABLES).reverse()) await execute(`DELETE FROM "${table}"`);
      for (const [target, rows] of Object.entries(ROWS))
        await execute(`INSERT INTO ${target.replace(/\w+/, '"$&"')} VALUES ${rows}`);
    });
    afterAll(subject.close);

    describe('reading', () => itReads(shop));
    describe('writing', () => itWrites(shop));
    describe('with a row that a body reaches twice', () => itWritesSharedRows(shop));
    describe('with trees', () => itKeepsTreesWhole(shop));
    describe('with tenants', () => itKeepsTenantsApart(shop));
    describe('used wrongly', () => itNamesMistakes(shop));
    describe('in transactions', () => itRunsInTransactions(shop));
    if (process.env.TEST_DATABASE_URL && dialect === 'postgres')
      describe('when the database fails', () => itSurvivesFaults(shop));
    subject.more?.(shop);
  });
}
