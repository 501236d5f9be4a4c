import { expect, it } from '@jest/globals';
import { relations, sql } from 'drizzle-orm';
import { DtoSupport, FieldsOf } from 'nestjs-geda/core';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import { column, core, on, openDrizzle, table } from '../orm/drizzle-database.js';
import { describeParcels } from './parcel-cases.js';

const custom = (type) => core.customType({ dataType: () => type });

const addresses = table('addresses', { id: column.serial(), city: column.text().notNull() });
const parcels = table('parcels', {
  id: column.serial(),
  title: column.text().notNull(),
  note: column.text(),
  serial: column.bigint(),
  price: column.decimal(12, 2),
  seal: on(custom('bytea'), custom('blob'), () => core.blob({ mode: 'buffer' })),
  weight: column.int().notNull().default(1),
  postage: column
    .int()
    .notNull()
    .generatedAlwaysAs(sql`weight * 2`),
  addressId: column.int(),
});
const stickers = table('stickers', {
  id: column.bigint().primaryKey(),
  text: column.text(),
  parcelId: column.int(),
});
const schema = {
  addresses,
  parcels,
  stickers,
  ofParcels: relations(parcels, ({ one, many }) => ({
    address: one(addresses, { fields: [parcels.addressId], references: [addresses.id] }),
    stickers: many(stickers),
  })),
  ofStickers: relations(stickers, ({ one }) => ({
    parcel: one(parcels, { fields: [stickers.parcelId], references: [parcels.id] }),
  })),
};

const entities = { Parcel: entityOf(parcels), Sticker: entityOf(stickers), Address: entityOf(addresses) };

describeParcels('Drizzle', entities, async () => {
  const database = await openDrizzle(schema);
  return { ...database, plugin: drizzleOrm(database.db) };
});

it('warns of a writable custom type, which takes anything', async () => {
  const routes = table('routes', { id: column.serial(), path: custom('ltree')(), stops: column.json() });
  const { db, close } = await openDrizzle({ routes });
  class RouteDto extends FieldsOf(entityOf(routes), { writable: ['path', 'stops'] }) {}
  const warnings = new DtoSupport({ orm: drizzleOrm(db) }).verify(RouteDto);
  await close();
  expect(warnings).toEqual([expect.stringMatching(/^RouteDto.path: a body may send any data/)]);
});
