import { prismaOrm } from 'nestjs-geda/prisma';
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
  }`);

async function open() {
  const database = await connectPrisma(generated);
  return { ...database, plugin: prismaOrm(database.prisma, generated.models, { poolSize: 3 }) };
}

// A Prisma schema cannot say that a column is generated.
describeParcels('Prisma', generated.models, open, { knowsComputed: false });
