import { afterAll, beforeAll, beforeEach, describe, expect } from '@jest/globals';
import { DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { dialect, embedded } from '../support/database-server.js';
import { deferred, rejectionOf } from '../support/helpers.js';
import { itCounts } from './count-cases.js';
import { itSurvivesFaults } from './fault-cases.js';
import { itHidesRelatedRows } from './hidden-row-cases.js';
import { itTrustsHooks } from './hook-cases.js';
import { itKeepsLinks } from './link-cases.js';
import { itGuardsLinks } from './link-guard-cases.js';
import { itCreatesMissingRows } from './missing-row-cases.js';
import { itNamesMistakes } from './mistake-cases.js';
import { itDeletes } from './delete-cases.js';
import { itLists } from './list-cases.js';
import { itLinks } from './linking-cases.js';
import { itWinsRaces } from './race-cases.js';
import { itTakesServerValues } from './server-value-cases.js';
import { itFindsAnOrder } from './ordering-cases.js';
import { itSeesOtherWriters } from './other-writer-cases.js';
import { itReads } from './read-cases.js';
import { itReportsRefusals } from './refusal-cases.js';
import { itWritesSharedRows } from './shared-row-cases.js';
import { ROWS, shopDtos, TABLES } from './shop.js';
import { itKeepsTenantsApart } from './tenant-cases.js';
import { itRunsInTransactions } from './transaction-cases.js';
import { itKeepsTreesWhole } from './tree-cases.js';
import { itEndsEveryCall } from './waiting-cases.js';
import { itWrites } from './write-cases.js';

/**
 * The suite of the repository, for one ORM under one `setting`. `subject` has `entities`, the driver `pg`, and
 * `where.noteIs(...notes)` and `where.hasQuantity(...quantities)` in the ORM's language. `subject.open(setting)` gives a
 * database with no tables and a pool of three: `execute(sql)`, `query(sql, handle?)`, which goes through the ORM, `sqlOf(work)`,
 * `close()`, `plugin(options)`,
 * `transaction(work)`, which gives `work` the ORM's handle, and `wrapTransactions(listener)`, which gives an undo.
 * A setting's `effects` say what is meant to differ: `loadsWholeRows`, `loadsAllForWrites`, and what `readNull` gives.
 */
export function describeRepository(name, subject, setting?) {
  const { effects, ...options } = setting ?? {};
  const dtos = shopDtos(subject.entities);
  let database;
  const execute = (sql) => database.execute(sql);
  const shop = {
    ...subject,
    ...dtos,
    ...{ readNull: null, ...effects },
    execute,
    database: () => database,
    query: (...args) => database.query(...args),
    sqlOf: (work) => database.sqlOf(work),
    plugin: (options?) => database.plugin(options),
    transaction: (work) => database.transaction(work),
    /** A repository for each DTO, on one support. */
    repositories({ plugin = {}, ...options }: any = {}) {
      const support = new DtoSupport({ orm: database.plugin(plugin), ...options });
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
    repositoryOf: (dto, options?) => new DtoRepository<any, any>(shop.repositories(options).support, dto),
    /** The error of a write, which has to leave every row as it was. */
    async refusalOf(write) {
      const before = await shop.allRows();
      const error = await rejectionOf(write());
      expect(await shop.allRows()).toEqual(before);
      return error;
    },
    /** Ends only if no connection of the pool has been lost. */
    async takeWholePool() {
      const arrivals = [deferred(), deferred(), deferred()];
      const all = Promise.all(arrivals.map(({ promise }) => promise));
      await Promise.all(arrivals.map((own) => database.transaction(() => (own.resolve(), all))));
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
      database = await subject.open(options);
      for (const [table, columns] of Object.entries(TABLES))
        await execute(`CREATE TABLE "${table}" (${columns})`);
    });
    beforeEach(async () => {
      await execute('UPDATE "folders" SET "parentId" = NULL');
      for (const table of Object.keys(TABLES).reverse()) await execute(`DELETE FROM "${table}"`);
      for (const [target, rows] of Object.entries(ROWS))
        await execute(`INSERT INTO ${target.replace(/\w+/, '"$&"')} VALUES ${rows}`);
    });
    afterAll(() => database.close());

    describe('reading', () => itReads(shop));
    describe('with counts', () => itCounts(shop));
    describe('listing', () => itLists(shop));
    describe('writing', () => itWrites(shop));
    describe('with a row that a body reaches twice', () => itWritesSharedRows(shop));
    describe('under unique indexes', () => itFindsAnOrder(shop));
    describe('deleting', () => itDeletes(shop));
    describe('linking', () => itLinks(shop));
    describe('with what the server decides', () => itTakesServerValues(shop));
    describe('with keys and links', () => itKeepsLinks(shop));
    describe('beside other writers', () => itSeesOtherWriters(shop));
    describe('with trees', () => itKeepsTreesWhole(shop));
    describe('with tenants', () => itKeepsTenantsApart(shop));
    describe('with related rows that rowFilter hides', () => itHidesRelatedRows(shop));
    describe('with links that any code sets', () => itGuardsLinks(shop));
    describe("with onMissing: 'create'", () => itCreatesMissingRows(shop));
    describe('with a hook', () => itTrustsHooks(shop));
    describe('used wrongly', () => itNamesMistakes(shop));
    describe('in transactions', () => itRunsInTransactions(shop));
    if (setting !== undefined) return;
    describe('when the database refuses', () => itReportsRefusals(shop));
    if (!embedded) describe('with fifty writers', () => itWinsRaces(shop));
    if (!embedded) describe('with more writers than connections', () => itEndsEveryCall(shop));
    if (!embedded && dialect === 'postgres')
      describe('when the database fails', () => itSurvivesFaults(shop));
    subject.more?.(shop);
  });
}

/** The suite again, under each setting that changes what a query or a write does. */
export function describeSettings(name, subject, settings) {
  for (const [title, setting] of Object.entries(settings))
    if (setting) describeRepository(`${name} with ${title}`, subject, setting);
}
