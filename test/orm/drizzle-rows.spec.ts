import { randomUUID } from 'node:crypto';
import { afterAll, describe, expect, it } from '@jest/globals';
import { relations } from 'drizzle-orm';
import { Dto, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import { dialect, writesIn } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';
import { column, core, on, openDrizzle, table } from './drizzle-database.js';
import { itServesPlainRows, LEDGER_TABLES } from './plain-row-cases.js';

const { bigint, text, int } = column;
const moment = (mode) =>
  on(
    () => core.timestamp({ mode }),
    () => core.datetime({ mode }),
    () => (mode === 'date' ? core.integer({ mode: 'timestamp_ms' }) : core.text()),
  );

const accounts = table('accounts', {
  id: bigint().primaryKey(),
  tenant: int().notNull(),
  name: text(),
  data: column.json(),
  touched: moment('date').$onUpdate(() => new Date()),
});
const profiles = table('profiles', {
  accountId: bigint()
    .primaryKey()
    .references(() => accounts.id),
  bio: text(),
});
const entries = table('entries', {
  id: text().primaryKey().$defaultFn(randomUUID),
  accountId: bigint().notNull(),
  peerId: bigint().references(() => accounts.id),
  amount: column.decimal(40, 10),
  serial: bigint(),
  count: int(),
});
const visits = table('visits', { id: int().primaryKey(), seenAt: moment('string') });
const declared = [
  // The fields of `profile` are on the side without the foreign key, and nothing leads back.
  relations(accounts, ({ one, many }) => ({
    entries: many(entries, { relationName: 'own' }),
    profile: one(profiles, { fields: [accounts.id], references: [profiles.accountId] }),
  })),
  relations(entries, ({ one }) => ({
    // Neither column is unique there, so neither is a foreign key.
    colleague: one(accounts, {
      fields: [entries.accountId],
      references: [accounts.tenant],
      relationName: 'colleague',
    }),
    tenantMate: one(accounts, {
      fields: [entries.count],
      references: [accounts.tenant],
      relationName: 'mate',
    }),
    account: one(accounts, { fields: [entries.accountId], references: [accounts.id], relationName: 'own' }),
  })),
];
const database = await openDrizzle({ accounts, profiles, entries, visits, ...declared });
const { db, execute, sqlOf } = database;
for (const sql of LEDGER_TABLES) await execute(sql);
afterAll(database.close);

describe('a ledger on Drizzle', () =>
  itServesPlainRows(
    { Account: entityOf(accounts), Entry: entityOf(entries), Profile: entityOf(profiles) },
    {
      ...database,
      plugin: () => drizzleOrm(db),
      load: async (id) => ({
        id,
        entries: (await db.select({ amount: entries.amount }).from(entries)).map((row) => ({
          ...row,
          accountId: id,
        })),
      }),
    },
  ));

@Dto(() => entityOf(visits))
class VisitDto {
  @DtoField() id;
  @DtoField() seenAt;
}
const repository = new DtoRepository<any>(new DtoSupport({ orm: drizzleOrm(db) }), VisitDto);

it("takes back a moment in the database's own spelling, to the microsecond", async () => {
  await execute(
    `CREATE TABLE "visits" ("id" integer PRIMARY KEY, "seenAt" ${{ sqlite: 'text', postgres: 'timestamp', mariadb: 'datetime(6)' }[dialect]})`,
  );
  const sent = dialect === 'sqlite' ? '2026-01-02 03:04:05.123456' : '2026-01-02T04:04:05.123456+01:00';
  const visit = json(await repository.create({ id: 1, seenAt: sent }));
  expect(visit.seenAt).toBe('2026-01-02 03:04:05.123456');
  expect(writesIn(await sqlOf(() => repository.replace(1, visit)))).toEqual([]);
});

it('names a mistake in its use', async () => {
  @Dto(() => entityOf(table('strangers', { id: int().primaryKey() })))
  class StrangerDto {
    @DtoField() id;
  }
  expect(() => entityOf(undefined)).toThrow("entityOf takes one of Drizzle's tables");
  expect(() => drizzleOrm(database.client)).toThrow('drizzleOrm takes what drizzle() returns');
  expect((await rejectionOf(repository.find({ where: { id: 1 } }))).message).toMatch('eq(orders.id, 7)');
  const strangers = new DtoRepository(new DtoSupport({ orm: drizzleOrm(db) }), StrangerDto);
  expect((await rejectionOf(strangers.find())).message).toMatch('the ORM has no entity strangers');
});

it('follows a one() to a column that is not unique, but checks only the real foreign key', async () => {
  @Dto(() => entityOf(entries))
  class EntryDto {
    @DtoField() id;
    @DtoField({ types: [String, BigInt] }) accountId;
    @DtoField() count;
    @DtoField({ value: 'tenantMate.name', readOnly: true }) mate;
  }
  const ledger = new DtoRepository<any>(new DtoSupport({ orm: drizzleOrm(db) }), EntryDto);
  await execute(`INSERT INTO "accounts" ("id", "tenant", "name") VALUES (1, 7, 'Ada'), (2, 7, 'Bo')`);
  await ledger.create({ id: 'a', accountId: '1', count: 99 });
  await ledger.patch('a', { accountId: '2', count: 7 });
  expect(json(await ledger.find())).toEqual({
    items: [{ id: 'a', accountId: '2', count: 7, mate: 'Ada' }],
    total: 1,
  });
  expect(await rejectionOf(ledger.patch('a', { accountId: '7' }))).toMatchObject({
    code: 'NOT_FOUND',
    path: 'accountId',
  });
});
