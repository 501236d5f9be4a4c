import { afterAll, expect, it } from '@jest/globals';
import { relations } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/node-postgres';
import { Dto, DtoField, DtoReference, DtoSupport, schemaOf } from 'nestjs-geda/core';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import { dialect, embedded } from '../support/database-server.js';
import { jsonSchemaOf } from '../support/schemas.js';
import { openDrizzle } from './drizzle-database.js';
import { describeOnPostgres } from './postgres-table-cases.js';

const id = () => pg.serial().primaryKey();
const Maker = pg.pgTable('maker', { id: id(), name: pg.varchar({ length: 5 }).notNull() });
const Gadget = pg.pgTable('gadget', {
  id: id(),
  code: pg.varchar({ length: 5 }).notNull(),
  secret: pg.text().notNull(),
  stock: pg.integer().notNull().default(0),
  role: pg
    .text()
    .notNull()
    .$defaultFn(() => 'user'),
  makerId: pg.integer().notNull(),
  label: pg.varchar({ length: 5 }),
  small: pg.smallint(),
  count: pg.integer(),
  big: pg.bigint({ mode: 'bigint' }),
  price: pg.numeric({ precision: 6, scale: 2 }),
  ratio: pg.real(),
  exact: pg.doublePrecision(),
  active: pg.boolean(),
  day: pg.date(),
  moment: pg.timestamp({ withTimezone: true }),
  clock: pg.time(),
  token: pg.uuid(),
  size: pg.pgEnum('size', ['s', 'm'])(),
  data: pg.jsonb(),
  tags: pg.text().array(),
});
const Part = pg.pgTable('part', {
  id: id(),
  gadgetId: pg.integer().notNull(),
  amount: pg.integer().notNull(),
});
const tables = {
  ...{ Maker, Gadget, Part },
  Seat: pg.pgTable('seat', { id: pg.integer().primaryKey() }),
  Account: pg.pgTable('account', { id: pg.bigint({ mode: 'bigint' }).primaryKey() }),
  Device: pg.pgTable('device', {
    id: pg.uuid().primaryKey(),
    kind: pg.pgEnum('kind', ['phone', 'tablet'])(),
    boughtOn: pg.date(),
  }),
  Word: pg.pgTable('word', { id: pg.text().primaryKey(), title: pg.text(), language: pg.text() }),
};
const schema = {
  ...tables,
  ofGadget: relations(Gadget, ({ one, many }) => ({
    maker: one(Maker, { fields: [Gadget.makerId], references: [Maker.id] }),
    parts: many(Part),
  })),
  ofPart: relations(Part, ({ one }) => ({
    gadget: one(Gadget, { fields: [Part.gadgetId], references: [Gadget.id] }),
  })),
};

it('describes the columns with no connection', () => {
  @Dto(() => entityOf(Gadget))
  class GadgetDto {
    @DtoField() code;
    @DtoField() small;
    @DtoField() size;
    @DtoField() tags;
  }
  const support = new DtoSupport({ orm: drizzleOrm(drizzle.mock({ schema })) });
  expect(jsonSchemaOf(schemaOf(support, GadgetDto, 'create'))).toMatchObject({
    required: ['code'],
    properties: {
      code: { maxLength: 5 },
      small: { maximum: 32_767 },
      size: { enum: ['s', 'm', null] },
      tags: { items: { type: 'string' } },
    },
  });
});

it('says why it knows no relation, and that a table needs entityOf', () => {
  @Dto(() => entityOf(Gadget))
  class GadgetDto {
    @DtoReference({ value: 'parts', many: true, readOnly: true }) partIds;
  }
  const verifying = (dto, schema?) => () =>
    new DtoSupport({ orm: drizzleOrm(drizzle.mock({ schema })) }).verify(dto);
  expect(verifying(GadgetDto)).toThrow('The database was made without a schema');
  expect(verifying(GadgetDto, { Gadget, Part })).toThrow('has to be declared by relations()');
  expect(verifying(GadgetDto, { Gadget, Part, ofGadget: schema.ofGadget })).toThrow(
    'no single one() with fields leads back from part',
  );

  for (const entity of [Maker, () => Maker]) {
    @Dto(entity as any)
    class BareDto {
      @DtoField() id;
    }
    expect(verifying(BareDto)).toThrow('Write () => entityOf(table)');
  }
  @Dto()
  class LinkDto {
    @DtoReference({ entity: () => Maker }) maker;
  }
  expect(verifying(LinkDto)).toThrow('Write () => entityOf(table)');
});

if (dialect === 'postgres' && !embedded) {
  const database = await openDrizzle(schema);
  afterAll(database.close);
  const entities = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, entityOf(table)]));
  describeOnPostgres(entities, { ...database, plugin: () => drizzleOrm(database.db) });
}
