import { inArray, relations, sql } from 'drizzle-orm';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import pg from 'pg';
import { column, core, openDrizzle, table } from '../orm/drizzle-database.js';
import { describeRepository } from './suite.js';

const { serial, text, json } = column;
const int = () => column.int().notNull();

const customers = table('customers', { id: serial(), tenant: int(), name: text().notNull(), email: text() });
const products = table('products', { id: serial(), tenant: int(), name: text().notNull() });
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
const folders = table('folders', { id: serial(), parentId: column.int(), name: text().notNull() });

const to = (one, field, key) => one(key.table, { fields: [field], references: [key] });
const schema = {
  ...{ customers, products, tags, orders, items, remarks, taggings, folders },
  ...[
    relations(customers, ({ many }) => ({ orders: many(orders) })),
    relations(orders, ({ one, many }) => ({
      customer: to(one, orders.customerId, customers.id),
      items: many(items),
      taggings: many(taggings),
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
};
const database = await openDrizzle(schema);

describeRepository('Drizzle', {
  ...database,
  entities: Object.fromEntries(Object.entries(tables).map(([name, it]) => [name, entityOf(it)])),
  pg,
  plugin: (options) => drizzleOrm(database.db, options),
  where: {
    noteIs: (...notes) =>
      sql.join(
        notes.map((note) => sql`${orders.note} = ${note}`),
        sql` or `,
      ),
    hasQuantity:
      (...quantities) =>
      (own) =>
        inArray(
          own.id,
          database.db.select({ id: items.orderId }).from(items).where(inArray(items.quantity, quantities)),
        ),
  },
});
