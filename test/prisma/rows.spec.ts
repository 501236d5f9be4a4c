import { afterAll, describe, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { prismaOrm } from 'nestjs-geda/prisma';
import { itServesPlainRows, LEDGER_TABLES } from '../orm/plain-row-cases.js';
import { dialect, writesIn } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';
import { native, openPrisma } from './database.js';

const database = await openPrisma(`
  model Account {
    id BigInt @id
    tenant Int
    name String?
    data Json?
    touched DateTime? @updatedAt
    profile Profile?
    entries Entry[] @relation("own")
    peerEntries Entry[] @relation("peer")
    @@map("accounts")
  }
  model Profile {
    accountId BigInt @id
    account Account @relation(fields: [accountId], references: [id])
    bio String?
    @@map("profiles")
  }
  model Entry {
    id String @id @default(uuid())
    accountId BigInt
    account Account @relation("own", fields: [accountId], references: [id])
    peerId BigInt?
    peer Account? @relation("peer", fields: [peerId], references: [id])
    amount Decimal? ${native('Decimal(40, 10)')}
    serial BigInt?
    count Int?
    @@map("entries")
  }
  enum Size {
    SMALL @map("s")
    LARGE @map("l")
  }
  model Rate {
    size Size @unique @map("the size")
    price Decimal ${native('Decimal(40, 10)')}
  }`);
const { prisma, Prisma, models, execute, sqlOf } = database;
for (const sql of LEDGER_TABLES) await execute(sql);
if (dialect === 'postgres') await execute(`CREATE TYPE "Size" AS ENUM ('s', 'l')`);
const size = { sqlite: 'text', postgres: '"Size"', mariadb: "enum('s', 'l')" }[dialect];
await execute(`CREATE TABLE "Rate" ("the size" ${size} UNIQUE, "price" decimal(40, 10))`);
afterAll(database.close);

describe('a ledger on Prisma', () =>
  itServesPlainRows(models, {
    ...database,
    plugin: () => prismaOrm(prisma, models),
    load: (id) => prisma.account.findUnique({ where: { id }, include: { entries: true } }),
  }));

@Dto(() => models.Rate)
class RateDto {
  @DtoField() size;
  @DtoField() price;
}
const ratesOn = (client) =>
  new DtoRepository<any, any>(new DtoSupport({ orm: prismaOrm(client, models) }), RateDto);

it('knows a row by a mapped enum, and holds a Decimal where the DTO names no type', async () => {
  const rates = ratesOn(prisma);
  await rates.create({ size: 'SMALL', price: 1 });
  const rate = await rates.patch(
    'SMALL',
    { price: '0.00000001' },
    { beforeSave: (row) => void (row.price = row.price.mul(2)) },
  );
  expect([rate.price instanceof Prisma.Decimal, json(rate)]).toEqual([
    true,
    { size: 'SMALL', price: '2e-8' },
  ]);
  expect(writesIn(await sqlOf(() => rates.replace('SMALL', json(rate))))).toEqual([]);
  expect(await rates.findOne('s')).toBeNull();
});

it("goes through the client's extensions", async () => {
  const heard = [];
  const $allOperations = ({ operation, args, query }) => (heard.push(operation), query(args));
  const rates = ratesOn(prisma.$extends({ query: { rate: { $allOperations } } }));
  await rates.create({ size: 'LARGE', price: 3 });
  await rejectionOf(rates.patch('LARGE', { price: 4 }, { onChanges: () => Promise.reject(new Error('No')) }));
  expect([String((await rates.get('LARGE')).price), heard.includes('update')]).toEqual(['3', true]);
});

it('names a mistake in its use', () => {
  expect(() => prismaOrm(prisma, Prisma.ModelName)).toThrow('the generator nestjs-geda-prisma');
  expect(() => prismaOrm({} as any, models)).toThrow('The Prisma client has no model Account');
});
