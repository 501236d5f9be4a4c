import { afterAll } from '@jest/globals';
import { prismaOrm } from 'nestjs-geda/prisma';
import { describeOnPostgres } from '../orm/postgres-table-cases.js';
import { openPrisma } from './database.js';

// The tables lie in a schema that only the driver adapter names, which the statements that lock have to find too.
const database = await openPrisma(
  `
  enum size {
    s
    m
  }
  enum kind {
    phone
    tablet
  }
  model Maker {
    id Int @id @default(autoincrement())
    name String @db.VarChar(5)
    gadgets Gadget[]
    @@map("maker")
  }
  model Gadget {
    id Int @id @default(autoincrement())
    code String @db.VarChar(5)
    secret String
    stock Int @default(0)
    role String @default("user")
    makerId Int
    maker Maker @relation(fields: [makerId], references: [id])
    parts Part[]
    label String? @db.VarChar(5)
    small Int? @db.SmallInt
    count Int?
    big BigInt?
    price Decimal? @db.Decimal(6, 2)
    ratio Float? @db.Real
    exact Float?
    active Boolean?
    day DateTime? @db.Date
    moment DateTime? @db.Timestamptz
    clock DateTime? @db.Time
    token String? @db.Uuid
    size size?
    data Json?
    tags String[]
    @@map("gadget")
  }
  model Part {
    id Int @id @default(autoincrement())
    gadgetId Int
    gadget Gadget @relation(fields: [gadgetId], references: [id])
    amount Int
    @@map("part")
  }
  model Seat {
    id Int @id
    @@map("seat")
  }
  model Account {
    id BigInt @id
    @@map("account")
  }
  model Device {
    id String @id @db.Uuid
    kind kind
    boughtOn DateTime? @db.Date
    @@map("device")
  }
  model Word {
    id String @id
    title String?
    language String
    @@map("word")
  }`,
  { schema: 'shop' },
);
const { prisma, models } = database;
await database.execute('CREATE SCHEMA shop');
afterAll(database.close);

describeOnPostgres(models, {
  ...database,
  execute: (sql) => database.execute(`SET search_path = shop; ${sql}`),
  plugin: () => prismaOrm(prisma, models),
});
