import { and, count, eq, gte, inArray, relations } from 'drizzle-orm';
import { drizzle, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import { integer, pgTable, primaryKey, serial, text, timestamp, varchar } from 'drizzle-orm/pg-core';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import { ensure, lineChanges, type OrderJson, orderPatch, PAGE, type Shop, withLines } from './shop.js';

const customers = pgTable('customers', { id: serial().primaryKey(), name: text().notNull() });
const products = pgTable('products', {
  id: serial().primaryKey(),
  name: text().notNull(),
  cents: integer().notNull(),
});
const orders = pgTable('orders', {
  id: serial().primaryKey(),
  version: integer().notNull().default(1),
  note: varchar({ length: 200 }),
  margin: integer().notNull().default(0),
  customerId: integer().notNull(),
});
const lines = pgTable('lines', {
  id: serial().primaryKey(),
  quantity: integer().notNull(),
  orderId: integer().notNull(),
  productId: integer().notNull(),
});
const favourites = pgTable(
  '_Favourites',
  { customerId: integer('A').notNull(), productId: integer('B').notNull() },
  ({ customerId, productId }) => [primaryKey({ columns: [customerId, productId] })],
);
const sales = pgTable('sales', {
  id: integer().primaryKey(),
  till: integer().notNull(),
  cents: integer().notNull(),
  soldAt: timestamp({ withTimezone: true, precision: 3 }).notNull(),
  customerId: integer().notNull(),
});
const schema = {
  ...{ customers, products, orders, lines, favourites, sales },
  ofCustomers: relations(customers, ({ many }) => ({ favourites: many(favourites), sales: many(sales) })),
  ofSales: relations(sales, ({ one }) => ({
    customer: one(customers, { fields: [sales.customerId], references: [customers.id] }),
  })),
  ofFavourites: relations(favourites, ({ one }) => ({
    customer: one(customers, { fields: [favourites.customerId], references: [customers.id] }),
    product: one(products, { fields: [favourites.productId], references: [products.id] }),
  })),
  ofOrders: relations(orders, ({ one, many }) => ({
    customer: one(customers, { fields: [orders.customerId], references: [customers.id] }),
    lines: many(lines),
  })),
  ofLines: relations(lines, ({ one }) => ({
    order: one(orders, { fields: [lines.orderId], references: [orders.id] }),
    product: one(products, { fields: [lines.productId], references: [products.id] }),
  })),
};

type Database = Pick<NodePgDatabase<typeof schema>, 'select'>;

const SHOWN = { id: orders.id, version: orders.version, note: orders.note, customerId: orders.customerId };

async function complete(db: Database, found: Omit<OrderJson, 'lines'>[]): Promise<OrderJson[]> {
  const { id, orderId, productId, quantity } = lines;
  const rows = await db
    .select({ id, orderId, productId, quantity, product: { name: products.name } })
    .from(lines)
    .innerJoin(products, eq(productId, products.id))
    .where(
      inArray(
        orderId,
        found.map((order) => order.id),
      ),
    )
    .orderBy(id);
  return withLines(found, rows);
}

export function open(url: string): Promise<Shop> {
  const db = drizzle(url, { schema });
  return Promise.resolve({
    orm: drizzleOrm(db),
    Order: entityOf(orders),
    Customer: entityOf(customers),
    favourites: 'favourites.product',
    noteIs: (note) => eq(orders.note, note),
    close: () => db.$client.end(),

    Sale: entityOf(sales),

    async sales(query) {
      const { id, till, cents, soldAt } = sales;
      const where = and(eq(till, query.till), gte(cents, query.leastCents));
      const items = await db
        .select({ id, till, cents, soldAt })
        .from(sales)
        .where(where)
        .orderBy(soldAt, id)
        .limit(PAGE);
      return { items, total: await db.$count(sales, where) };
    },

    async page(skip) {
      const items = await complete(
        db,
        await db.select(SHOWN).from(orders).orderBy(orders.id).offset(skip).limit(PAGE),
      );
      const [{ total }] = await db.select({ total: count() }).from(orders);
      return { items, total };
    },

    patch(id, sent) {
      const { version, lines: sentLines, ...fields } = orderPatch.parse(sent);
      return db.transaction(async (tx) => {
        const [order] = await tx.select().from(orders).where(eq(orders.id, id)).for('no key update');
        ensure(order?.version === version, 'Stale version');
        const stored = await tx.select().from(lines).where(eq(lines.orderId, id)).for('no key update');
        const { changed, added, removed, productIds } = lineChanges(stored, sentLines);
        if (fields.customerId !== undefined && fields.customerId !== order.customerId)
          ensure(await tx.$count(customers, eq(customers.id, fields.customerId)), 'Unknown customer');
        if (productIds.length > 0)
          ensure(
            (await tx.$count(products, inArray(products.id, productIds))) === productIds.length,
            'Unknown product',
          );
        if (removed.length > 0) await tx.delete(lines).where(inArray(lines.id, removed));
        for (const { id: lineId, ...values } of changed)
          await tx.update(lines).set(values).where(eq(lines.id, lineId));
        if (added.length > 0) await tx.insert(lines).values(added.map((line) => ({ ...line, orderId: id })));
        await tx
          .update(orders)
          .set({ ...fields, version: version + 1 })
          .where(eq(orders.id, id));
        return (await complete(tx, await tx.select(SHOWN).from(orders).where(eq(orders.id, id))))[0];
      });
    },
  });
}
