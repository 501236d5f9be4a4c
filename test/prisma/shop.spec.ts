import { prismaOrm } from 'nestjs-geda/prisma';
import pg from 'pg';
import { describeRepository } from '../repository/suite.js';
import { native, openPrisma } from './database.js';

const ID = 'id Int @id @default(autoincrement())';
const SHORT = native('VarChar(40)');

const database = await openPrisma(`
  model Customer {
    ${ID}
    tenant Int
    name String ${SHORT}
    email String? @unique ${SHORT}
    orders Order[]
    @@map("customers")
  }
  model Product {
    ${ID}
    tenant Int
    name String ${SHORT}
    items Item[]
    @@map("products")
  }
  model Tag {
    code String @id ${SHORT}
    label String? ${SHORT}
    taggings Tagging[]
    @@map("tags")
  }
  model Order {
    ${ID}
    tenant Int @default(1)
    version Int @default(1)
    note String? ${SHORT}
    margin Int @default(0)
    extras Json?
    customerId Int
    customer Customer @relation(fields: [customerId], references: [id])
    items Item[]
    taggings Tagging[]
    @@map("orders")
  }
  model Item {
    ${ID}
    orderId Int
    order Order @relation(fields: [orderId], references: [id])
    productId Int
    product Product @relation(fields: [productId], references: [id])
    quantity Int
    cost Int @default(0)
    remarks Remark[]
    @@map("items")
  }
  model Remark {
    ${ID}
    itemKey Int @map("itemId")
    item Item @relation(fields: [itemKey], references: [id])
    text String ${SHORT}
    author String? ${SHORT}
    @@map("remarks")
  }
  model Tagging {
    orderId Int
    order Order @relation(fields: [orderId], references: [id])
    tagCode String
    tag Tag @relation(fields: [tagCode], references: [code])
    weight Int @default(0)
    @@id([orderId, tagCode])
    @@map("taggings")
  }
  model Folder {
    ${ID}
    parentId Int?
    parent Folder? @relation("tree", fields: [parentId], references: [id])
    children Folder[] @relation("tree")
    name String ${SHORT}
    @@map("folders")
  }`);

describeRepository('Prisma', {
  ...database,
  entities: database.models,
  pg,
  plugin: (options) => prismaOrm(database.prisma, database.models, options),
  where: {
    noteIs: (...notes) => ({ OR: notes.map((note) => ({ note })) }),
    hasQuantity: (...quantities) => ({ items: { some: { quantity: { in: quantities } } } }),
  },
});
