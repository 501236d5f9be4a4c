import { prismaOrm } from 'nestjs-geda/prisma';
import pg from 'pg';
import { inMilliseconds, PLAIN_HOOK } from '../repository/shop.js';
import { dialect, embedded, inDialect } from '../support/database-server.js';
import { connectPrisma, native, prismaFor } from './database.js';

const ID = 'id Int @id @default(autoincrement())';
const SHORT = native('VarChar(40)');

const generated = await prismaFor(`
  model Customer {
    ${ID}
    tenant Int
    name String ${SHORT}
    email String? @unique ${SHORT}
    orders Order[]
    folders Folder[]
    sites Site[]
    @@map("customers")
  }
  model Product {
    ${ID}
    tenant Int
    name String ${SHORT}
    price Decimal? ${native('Decimal(6, 2)')}
    deletedAt DateTime?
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
    coupons Coupon[]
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
    customerId Int?
    customer Customer? @relation(fields: [customerId], references: [id])
    @@map("folders")
  }
  model Coupon {
    orderId Int
    order Order @relation(fields: [orderId], references: [id])
    code String ${dialect === 'postgres' ? '@db.Uuid' : ''}
    issuer String? ${SHORT}
    deletedAt DateTime?
    @@id([orderId, code], name: "ticket")
    @@map("coupons")
  }
  model Shelf {
    id Int
    room Int
    name String? ${SHORT}
    boxes Box[]
    @@unique([id, room], name: "place")
    @@map("shelves")
  }
  model Box {
    ${ID}
    room Int
    shelfId Int?
    shelf Shelf? @relation(fields: [shelfId, room], references: [id, room])
    label String? ${SHORT}
    @@map("boxes")
  }
  model Company {
    ${ID}
    name String? ${SHORT}
    mainId Int?
    main Site? @relation("main", fields: [mainId], references: [id])
    sites Site[] @relation("all")
    pages Page[]
    drafts Draft[]
    tenant Int @default(1)
    slug String?
    partners Company[] @relation("partners")
    partnerOf Company[] @relation("partners")
    @@unique([tenant, slug])
    @@map("companies")
  }
  model Site {
    ${ID}
    companyId Int
    company Company @relation("all", fields: [companyId], references: [id])
    mainOf Company[] @relation("main")
    position Int
    code String ${native('VarChar(3)')}
    flagship Boolean @default(false)
    name String? ${SHORT}
    managerId Int
    manager Customer @relation(fields: [managerId], references: [id])
    hours Json?
    @@map("sites")
  }
  model Page {
    companyId Int
    company Company @relation(fields: [companyId], references: [id])
    lang String @default("en")
    title String ${SHORT}
    views Int @default(0)
    deletedAt DateTime?
    @@id([companyId, lang])
    @@map("pages")
  }
  model Draft {
    token String @default(uuid()) ${dialect === 'postgres' ? '@db.Uuid' : ''}
    lang String
    companyId Int
    company Company @relation(fields: [companyId], references: [id])
    savedAt DateTime?
    @@id([token, lang])
    @@map("drafts")
  }`);

export const PRISMA_SHOP = {
  entities: generated.models,
  pg,
  // PGlite's adapter drops the error.
  swallowsFailedCommits: embedded === 'pglite',
  hook: {
    ...PLAIN_HOOK,
    load: async (order, name, _type, { transaction }) =>
      (order[name] = await transaction.item.findMany({ where: { orderId: order.id } })),
  },
  cannotEscape: true,
  cutsTimes: true,
  storedTime:
    dialect === 'sqlite'
      ? (micros) => `'${new Date(inMilliseconds(micros)).toISOString().replace('Z', '+00:00')}'`
      : undefined,
  where: {
    noteIs: (...notes) => ({ OR: notes.map((note) => ({ note })) }),
    noCondition: [{ OR: [] }, { AND: [{}] }],
    hasQuantity: (...quantities) => ({ items: { some: { quantity: { in: quantities } } } }),
  },
  async open({ extension, ...options }: any = {}) {
    const database = await connectPrisma(generated, options);
    // MariaDB's adapter does not tell the size of its pool.
    const pool = dialect === 'mariadb' && { poolSize: 3 };
    let prisma = extension ? database.prisma.$extends(extension) : database.prisma;
    return {
      ...database,
      plugin: (options) =>
        prismaOrm(prisma, generated.models, { softDelete: 'deletedAt', ...pool, ...options }),
      query: (sql, handle = prisma) => handle.$queryRawUnsafe(inDialect(sql)),
      wrapTransactions(listener) {
        const inner = prisma;
        prisma = inner.$extends({
          client: { $transaction: (...args) => (listener(), inner.$transaction(...args)) },
        });
        return () => void (prisma = inner);
      },
    };
  },
};
