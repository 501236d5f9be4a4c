import { eq, relations } from 'drizzle-orm';
import { drizzle as onMySql } from 'drizzle-orm/mysql2';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { drizzle as onSqlite } from 'drizzle-orm/libsql';
import { DtoField, DtoRepository, DtoSupport } from 'nestjs-geda';
import { drizzleOrm, type EntityOf, entityOf } from 'nestjs-geda/drizzle';

const orders = pgTable('orders', { id: serial().primaryKey(), note: text() });
const lines = pgTable('lines', { id: serial().primaryKey(), orderId: integer().notNull() });
const schema = {
  orders,
  lines,
  ofOrders: relations(orders, ({ many }) => ({ lines: many(lines) })),
  ofLines: relations(lines, ({ one }) => ({
    order: one(orders, { fields: [lines.orderId], references: [orders.id] }),
  })),
};
type Line = EntityOf<typeof lines, typeof schema>;

export class LineDto {
  @DtoField<Line>('order.note') note!: string;
  // @ts-expect-error The table has no such column.
  @DtoField<Line>('order.noet') misspelt!: string;
  // @ts-expect-error The table has no such column.
  @DtoField<EntityOf<typeof lines>>('orderid') orderId!: number;
}

const db = drizzle('', { schema });
const support = new DtoSupport({ orm: [drizzleOrm(db), drizzleOrm(onMySql('')), drizzleOrm(onSqlite(''))] });
const repository = new DtoRepository(support, LineDto, { entity: entityOf(lines, schema) });

await repository.find({ where: eq(lines.orderId, 1) });
await repository.find({ where: (table, { gt }) => gt(table.orderId, 1) });
await db.transaction((transaction) =>
  repository.patch(1, {}, { transaction, beforeSave: (line) => line.order.lines[0].id }),
);
// @ts-expect-error The table has no such column.
await repository.find({ where: (table, { gt }) => gt(table.note, 1) });
// @ts-expect-error This is no condition of Drizzle's.
await repository.find({ where: { orderId: 1 } });
