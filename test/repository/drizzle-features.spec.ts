import { afterAll, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import { column, core, openDrizzle, table } from '../orm/drizzle-database.js';
import { dialect } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';

const JSON_TYPE = { sqlite: 'text', postgres: 'jsonb', mariadb: 'json' }[dialect];
const parsed = (value) => (typeof value === 'string' ? JSON.parse(value) : value);
const enveloped = core.customType({
  dataType: () => JSON_TYPE,
  toDriver: (content) => JSON.stringify({ format: 1, content }),
  fromDriver: (value) => parsed(value).content,
});
const accounts = table('accounts', {
  id: column.int().primaryKey(),
  displayName: column.text(),
  settings: enveloped(),
});

const { db, execute, close, name: driver } = await openDrizzle({ accounts }, { casing: 'snake_case' });
await execute(
  `CREATE TABLE "accounts" ("id" integer PRIMARY KEY, "display_name" varchar(40), "settings" ${JSON_TYPE})`,
);
afterAll(close);

@Dto(() => entityOf(accounts))
class AccountDto {
  @DtoField() id;
  @DtoField() displayName;
  @DtoField('settings.theme') theme;
}
const repository = new DtoRepository<any>(new DtoSupport({ orm: drizzleOrm(db) }), AccountDto);

it('reads a custom type over JSON as Drizzle does, and writes into a path of it', async () => {
  await db.insert(accounts).values({ id: 1, settings: { theme: 'dark', size: 2 } });
  expect((await repository.get(1)).theme).toBe('dark');
  await repository.patch(1, { theme: 'light' });
  const [{ settings }] = await execute('SELECT "settings" FROM "accounts" WHERE "id" = 1');
  expect(parsed(settings)).toEqual({ format: 1, content: { theme: 'light', size: 2 } });
});

it('names columns by the casing of the database', async () => {
  await repository.create({ id: 2, displayName: 'Ada' });
  await repository.patch(2, { displayName: 'Eve' });
  expect((await repository.find({ orderBy: 'displayName' })).items.map(({ id }) => id)).toContain(2);
  expect(json(await execute('SELECT "display_name" FROM "accounts" WHERE "id" = 2'))).toEqual([
    { display_name: 'Eve' },
  ]);
});

if (driver === 'sqljs')
  it('undoes with a failed write what else ran on a synchronous driver meanwhile, as the manual warns', async () => {
    const onChanges = async () => {
      await db.insert(accounts).values({ id: 4 });
      throw new Error('No');
    };
    await rejectionOf(repository.create({ id: 3 }, { onChanges }));
    expect(await execute('SELECT "id" FROM "accounts" WHERE "id" > 2')).toEqual([]);
  });
