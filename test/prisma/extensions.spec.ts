import { createHash } from 'node:crypto';
import { afterAll, beforeEach, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { prismaOrm } from 'nestjs-geda/prisma';
import { dialect } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';
import { generate, openPrisma } from './database.js';

const database = await openPrisma(`
  model User {
    id Int @id
    password String?
    archived Boolean @default(false)
    profile Json?
    posts Post[]
    roles Role[]
  }
  model Role {
    id Int @id
    users User[]
  }
  model Post {
    id Int @id
    userId Int
    user User @relation(fields: [userId], references: [id])
    deletedAt DateTime?
  }`);
const { prisma, models, execute } = database;
const [JSON_TYPE, TIME] = dialect === 'postgres' ? ['jsonb', 'timestamp(3)'] : ['json', 'datetime(3)'];
const TABLES = {
  _RoleToUser: '"A" integer, "B" integer, PRIMARY KEY ("A", "B")',
  Post: `"id" integer PRIMARY KEY, "userId" integer, "deletedAt" ${TIME}`,
  Role: '"id" integer PRIMARY KEY',
  User: `"id" integer PRIMARY KEY, "password" varchar(191), "archived" boolean DEFAULT false, "profile" ${JSON_TYPE}`,
};
for (const [table, columns] of Object.entries(TABLES)) await execute(`CREATE TABLE "${table}" (${columns})`);
afterAll(database.close);
beforeEach(async () => {
  for (const table of Object.keys(TABLES)) await execute(`DELETE FROM "${table}"`);
  await prisma.user.create({
    data: { id: 1, posts: { create: [{ id: 1 }, { id: 2 }] }, roles: { create: { id: 7 } } },
  });
});

@Dto(() => models.User)
class UserDto {
  @DtoField() id;
  @DtoField({ writeOnly: true }) password;
  @DtoField() archived;
  @DtoField() profile;
  @DtoCollection({ fields: { id: 'id' }, matchBy: 'id' }) posts;
  @DtoReference({ value: 'roles', many: true }) roleIds;
}

const usersOn = (client, options?) =>
  new DtoRepository<any>(new DtoSupport({ orm: prismaOrm(client, models, options) }), UserDto);
const usersWith = (user) => usersOn(prisma.$extends({ query: { user } }));
const stored = (table, column, where = '1 = 1') =>
  execute(`SELECT "${column}" FROM "${table}" WHERE ${where} ORDER BY "id"`).then((rows) =>
    rows.map((row) => row[column]),
  );

it('has an extension of create and update hash a password', async () => {
  const hash = (text) => createHash('sha256').update(text).digest('hex');
  const hashing = ({ args, query }) =>
    query({ ...args, data: { ...args.data, password: hash(args.data.password) } });
  const users = usersWith({ create: hashing, update: hashing });
  await users.patch(1, { password: 'changed' });
  await users.create({ id: 2, password: 'first' });
  expect(await stored('User', 'password')).toEqual([hash('changed'), hash('first')]);
});

it('has extensions run for each row of createMany, and for delete', async () => {
  const seen = [];
  const noting = ({ operation, args, query }) => (seen.push(operation), query(args));
  const users = usersWith({ create: noting, delete: noting });
  await users.createMany([{ id: 2 }, { id: 3 }]);
  await users.delete(1);
  expect([seen, await stored('User', 'id'), await stored('Post', 'id')]).toEqual([
    ['create', 'create', 'delete'],
    [2, 3],
    [],
  ]);
});

it('shows an extension the JSON that was sent, and stores what it makes of it', async () => {
  const update = ({ args, query }) => (
    (args.data.profile.length = args.data.profile.bio.length),
    query(args)
  );
  expect((await usersWith({ update }).patch(1, { profile: { bio: 'Hi' } })).profile).toEqual({
    bio: 'Hi',
    length: 2,
  });
});

it('answers a write that archives the row which an extension then hides', async () => {
  const hiding = ({ args, query }) => query({ ...args, where: { ...args.where, archived: false } });
  const users = usersWith({ findMany: hiding, count: hiding, update: hiding });
  const before = json(await users.get(1));
  expect(json(await users.patch(1, { archived: true }))).toEqual({ ...before, archived: true });
  expect([before.roleIds, await users.findOne(1)]).toEqual([[7], null]);
  expect((await users.create({ id: 2, archived: true })).archived).toBe(true);
});

it('deletes softly by its own option, in the transaction of the write', async () => {
  const users = usersOn(prisma, { softDelete: 'deletedAt' });
  await rejectionOf(users.patch(1, { posts: [] }, { onChanges: () => Promise.reject(new Error('No')) }));
  expect(json((await users.patch(1, { posts: [{ id: 2 }] })).posts)).toEqual([{ id: 2 }]);
  expect(await stored('Post', 'id', '"deletedAt" IS NOT NULL')).toEqual([1]);
  expect(() => usersOn(prisma, { softDelete: 'deleted' })).toThrow('softDelete names "deleted"');
});

if (dialect === 'postgres')
  it("keeps to row-level security that the caller's transaction has set up", async () => {
    for (const sql of [
      'ALTER TABLE "User" ENABLE ROW LEVEL SECURITY',
      `CREATE POLICY own ON "User" USING ("id" = current_setting('app.user')::int)`,
      'INSERT INTO "User" ("id") VALUES (2)',
    ])
      await execute(sql);
    const asUser = (id, work) =>
      prisma.$transaction(async (transaction) => {
        // Policies do not bind the superuser that the tests log in as.
        await transaction.$executeRaw`SET LOCAL ROLE pg_write_all_data`;
        await transaction.$executeRaw`SELECT set_config('app.user', ${String(id)}, true)`;
        return work({ transaction });
      });
    await execute('GRANT SELECT ON ALL TABLES IN SCHEMA public TO pg_write_all_data');
    const users = usersOn(prisma);
    await asUser(2, (options) => users.patch(2, { password: 'own' }, options));
    const refusal = await rejectionOf(asUser(2, (options) => users.patch(1, { password: 'other' }, options)));
    expect([refusal.code, (await asUser(2, (options) => users.find(options))).total]).toEqual(['NO_ROW', 1]);
    expect(await stored('User', 'password')).toEqual([null, 'own']);
  });

it('says to generate the client as well, when only its own generator is run', () => {
  expect(() => generate('model Note {\n id Int @id \n}', undefined, ['--generator', 'geda'])).toThrow(
    'Generate both',
  );
});
