import { afterAll, beforeAll, describe } from '@jest/globals';
import { prismaOrm } from 'nestjs-geda/prisma';
import { CLUB_SQL, itCountsByAnyKey } from '../declaring/club-cases.js';
import { describeParcels } from '../declaring/parcel-cases.js';
import { connectPrisma, native, prismaFor } from './database.js';

const generated = await prismaFor(`
  model Address {
    id Int @id @default(autoincrement())
    city String
    parcels Parcel[]
    @@map("addresses")
  }
  model Parcel {
    id Int @id @default(autoincrement())
    title String
    note String?
    serial BigInt?
    price Decimal? ${native('Decimal(12, 2)')}
    seal Bytes?
    addressId Int?
    address Address? @relation(fields: [addressId], references: [id])
    stickers Sticker[]
    @@map("parcels")
  }
  model Sticker {
    id BigInt @id
    text String?
    parcelId Int?
    parcel Parcel? @relation(fields: [parcelId], references: [id])
    @@map("stickers")
  }
  model Club {
    id BigInt @id
    members Member[] @relation("Joined")
    @@map("clubs")
  }
  model Member {
    id Int @id
    tenant Int
    role String?
    clubs Club[] @relation("Joined")
    bookings Booking[]
    @@map("members")
  }
  model Court {
    hall String
    number Int
    bookings Booking[]
    @@id([hall, number])
    @@map("courts")
  }
  model Booking {
    id Int @id
    hall String
    number Int
    court Court @relation(fields: [hall, number], references: [hall, number])
    memberId Int
    member Member @relation(fields: [memberId], references: [id])
    @@map("bookings")
  }`);

async function open() {
  const database = await connectPrisma(generated);
  return { ...database, plugin: prismaOrm(database.prisma, generated.models, { poolSize: 3 }) };
}

// A Prisma schema cannot say that a column is generated.
describeParcels('Prisma', generated.models, open, { knowsComputed: false });

describe('counts', () => {
  let database;
  beforeAll(async () => {
    database = await open();
    for (const sql of CLUB_SQL) await database.execute(sql);
  });
  afterAll(() => database.close());
  itCountsByAnyKey(generated.models, () => database.plugin);
});
