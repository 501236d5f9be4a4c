import { randomUUID } from 'node:crypto';
import { relations, sql } from 'drizzle-orm';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import pg from 'pg';
import { column, core, on, openDrizzle, table } from '../orm/drizzle-database.js';
import { dialect, inDialect } from '../support/database-server.js';
import { wrapMethod } from '../support/helpers.js';
import { inMilliseconds, PLAIN_HOOK } from './shop.js';

const { serial, text, json, moment: time } = column;
const int = () => column.int().notNull();
const uuid = () => (dialect === 'postgres' ? core.uuid() : text()).notNull();

const customers = table('customers', { id: serial(), tenant: int(), name: text().notNull(), email: text() });
const products = table('products', {
  id: serial(),
  tenant: int(),
  name: text().notNull(),
  price: column.decimal(6, 2),
  deletedAt: time(),
});
const tags = table('tags', { code: text().primaryKey(), label: text() });
const orders = table('orders', {
  id: serial(),
  tenant: int().default(1),
  version: int().default(1),
  note: text(),
  margin: int().default(0),
  extras: json(),
  customerId: int(),
});
const items = table('items', {
  id: serial(),
  orderId: int(),
  productId: int(),
  quantity: int(),
  cost: int().default(0),
});
const remarks = table('remarks', { id: serial(), itemId: int(), text: text().notNull(), author: text() });
const taggings = table(
  'taggings',
  { orderId: int(), tagCode: text().notNull(), weight: int().default(0) },
  (own) => [core.primaryKey({ columns: [own.orderId, own.tagCode] })],
);
const folders = table('folders', {
  id: serial(),
  parentId: column.int(),
  name: text().notNull(),
  customerId: column.int(),
});
const coupons = table(
  'coupons',
  {
    orderId: int(),
    code: uuid(),
    issuer: text(),
    deletedAt: time(),
  },
  (own) => [core.primaryKey({ columns: [own.orderId, own.code] })],
);
const shelves = table('shelves', { id: int(), room: int(), name: text() }, (own) => [
  core.primaryKey({ columns: [own.id, own.room] }),
]);
const boxes = table('boxes', { id: serial(), room: int(), shelfId: column.int(), label: text() });

const companies = table(
  'companies',
  { id: serial(), tenant: int().default(1), slug: text(20), name: text(), mainId: column.int() },
  (own) => [core.unique().on(own.tenant, own.slug)],
);
const partners = table('_partners', { A: column.int('A').notNull(), B: column.int('B').notNull() }, (own) => [
  core.primaryKey({ columns: [own.A, own.B] }),
]);
const sites = table('sites', {
  id: serial(),
  companyId: int(),
  position: int(),
  code: text(3).notNull(),
  flagship: on(core.boolean, core.boolean, () => core.integer({ mode: 'boolean' }))
    .notNull()
    .default(false),
  name: text(),
  managerId: int(),
  hours: json(),
});
const pages = table(
  'pages',
  {
    companyId: int(),
    lang: text(2).notNull().default('en'),
    title: text().notNull(),
    views: int().default(0),
    deletedAt: time(),
  },
  (own) => [core.primaryKey({ columns: [own.companyId, own.lang] })],
);
const drafts = table(
  'drafts',
  { token: uuid().$defaultFn(randomUUID), lang: text(2).notNull(), companyId: int(), savedAt: time() },
  (own) => [core.primaryKey({ columns: [own.token, own.lang] })],
);

const to = (one, field, key) => one(key.table, { fields: [field], references: [key] });
const schema = {
  ...{ customers, products, tags, orders, items, remarks, taggings, folders, coupons, shelves, boxes },
  ...{ companies, partners, sites, pages, drafts },
  ...[
    relations(companies, ({ one, many }) => ({
      main: one(sites, { fields: [companies.mainId], references: [sites.id], relationName: 'main' }),
      sites: many(sites, { relationName: 'all' }),
      pages: many(pages),
      drafts: many(drafts),
      partners: many(partners, { relationName: 'own' }),
    })),
    relations(partners, ({ one }) => ({
      company: one(companies, { fields: [partners.A], references: [companies.id], relationName: 'own' }),
      partner: one(companies, { fields: [partners.B], references: [companies.id], relationName: 'other' }),
    })),
    relations(sites, ({ one }) => ({
      company: one(companies, { fields: [sites.companyId], references: [companies.id], relationName: 'all' }),
      manager: to(one, sites.managerId, customers.id),
    })),
    relations(pages, ({ one }) => ({ company: to(one, pages.companyId, companies.id) })),
    relations(drafts, ({ one }) => ({ company: to(one, drafts.companyId, companies.id) })),
    relations(customers, ({ many }) => ({ orders: many(orders), folders: many(folders) })),
    relations(orders, ({ one, many }) => ({
      customer: to(one, orders.customerId, customers.id),
      items: many(items),
      taggings: many(taggings),
      coupons: many(coupons),
    })),
    relations(items, ({ one, many }) => ({
      order: to(one, items.orderId, orders.id),
      product: to(one, items.productId, products.id),
      remarks: many(remarks),
    })),
    relations(remarks, ({ one }) => ({ item: to(one, remarks.itemId, items.id) })),
    relations(taggings, ({ one }) => ({
      order: to(one, taggings.orderId, orders.id),
      tag: to(one, taggings.tagCode, tags.code),
    })),
    relations(folders, ({ one, many }) => ({
      parent: one(folders, { fields: [folders.parentId], references: [folders.id], relationName: 'tree' }),
      children: many(folders, { relationName: 'tree' }),
      customer: to(one, folders.customerId, customers.id),
    })),
    relations(coupons, ({ one }) => ({ order: to(one, coupons.orderId, orders.id) })),
    relations(boxes, ({ one }) => ({
      shelf: one(shelves, { fields: [boxes.shelfId, boxes.room], references: [shelves.id, shelves.room] }),
    })),
  ],
};
const tables = {
  Customer: customers,
  Product: products,
  Tag: tags,
  Order: orders,
  Item: items,
  Remark: remarks,
  Folder: folders,
  Coupon: coupons,
  Shelf: shelves,
  Box: boxes,
  Company: companies,
  Site: sites,
  Page: pages,
  Draft: drafts,
};

export const DRIZZLE_SHOP = {
  entities: Object.fromEntries(Object.entries(tables).map(([name, it]) => [name, entityOf(it)])),
  pg,
  hook: {
    ...PLAIN_HOOK,
    load: async (order, name, _type, { transaction }) =>
      (order[name] = await transaction
        .select()
        .from(items)
        .where(sql`${items.orderId} = ${order.id}`)),
  },
  sortsHiddenAsNull: true,
  partnersPath: 'partners.partner',
  storedTime: dialect === 'sqlite' ? inMilliseconds : undefined,
  where: {
    noteIs: (...notes) =>
      sql.join(
        notes.map((note) => sql`${orders.note} = ${note}`),
        sql` or `,
      ),
    noCondition: [() => undefined],
    hasQuantity:
      (...quantities) =>
      (own, { inArray }) =>
        inArray(
          own.id,
          new core.QueryBuilder()
            .select({ id: items.orderId })
            .from(items)
            .where(inArray(items.quantity, quantities)),
        ),
  },
  async open({ adapt = (db) => db, ...options }: any = {}) {
    const database = await openDrizzle(schema, options);
    const db = adapt(database.db);
    return {
      ...database,
      db,
      usesSavepoints: database.name === 'sqljs',
      plugin: (options) => drizzleOrm(db, { softDelete: 'deletedAt', ...options }),
      query: async (text, handle = db) =>
        handle[dialect === 'sqlite' ? 'run' : 'execute'](sql.raw(inDialect(text))),
      wrapTransactions: (listener) => wrapMethod(db, 'transaction', listener),
    };
  },
};
