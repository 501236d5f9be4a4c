import { Column, eq, getTableColumns, relations, sql } from 'drizzle-orm';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import { describeEveryColumn } from '../columns/every-column.js';
import { dialect } from '../support/database-server.js';
import { column, core, on, openDrizzle, table } from './drizzle-database.js';

const ABSTRACT = /^(ExtraConfig|Pg|MySql|SQLite)Column(WithAutoIncrement)?$|BaseInteger$/;

function builderOf({ type, sql, options: { members, array, depth = 1, to, from, ...options } }) {
  const listed = type === 'enumObject' ? Object.fromEntries(members.map((it) => [it, it])) : members;
  let builder;
  if (type === 'custom') builder = core.customType({ dataType: () => sql, toDriver: to, fromDriver: from })();
  else if (!members) builder = Object.keys(options).length > 0 ? core[type](options) : core[type]();
  else
    builder = on(
      () => core.pgEnum('Size', listed)(),
      () => core.mysqlEnum(listed),
      () => core.text({ enum: listed }),
    );
  for (let level = 0; array && level < depth; level++) builder = builder.array();
  // A serial column is required, and the specimens' cells are not.
  builder.config.notNull = false;
  return builder;
}

const { int, text } = column;
const invoice = table(
  'invoice',
  {
    ...{ id: int().primaryKey(), kind: text().notNull(), code: text(), net: int().notNull() },
    terms: column.json().notNull(),
    gross: int().generatedAlwaysAs(sql`net * 2`),
    ...(dialect === 'postgres' && { serial: int().generatedAlwaysAsIdentity() }),
  },
  (own) =>
    dialect === 'mariadb'
      ? []
      : [
          core
            .uniqueIndex('sale_code')
            .on(own.code)
            .where(sql`kind = 'sale'`),
        ],
);
const view = core.pgView ?? core.mysqlView ?? core.sqliteView;
const taxes = view('invoice_tax').as((query) =>
  query.select({ id: invoice.id, kind: invoice.kind, tax: sql`net`.as('tax') }).from(invoice),
);
const peaks = (core.pgMaterializedView ?? view)('kind_peak', { kind: text(), total: int() }).existing();

await describeEveryColumn('drizzle', {
  allTypes: () =>
    Object.keys(core).filter((name) => core[name].prototype instanceof Column && !ABSTRACT.test(name)),
  typesOf: (it) => [(getTableColumns(table('one', { cell: builderOf(it) })) as any).cell.constructor.name],
  async open(columns) {
    const cells = Object.fromEntries(columns.map((it) => [it.name, builderOf(it)]));
    const tables = {
      invoice,
      invoice_tax: taxes,
      kind_peak: peaks,
      specimen: table('specimen', { id: column.int().primaryKey(), ...cells }),
    };
    const declared = {};
    for (const it of columns.filter(({ isKey }) => isKey)) {
      const own = table(it.name, {
        id: builderOf(it).primaryKey(),
        note: core.text(),
        parentId: builderOf(it),
      });
      tables[it.name] = own;
      declared[`of_${it.name}`] = relations(own, ({ one, many }) => ({
        parent: one(own, { fields: [own.parentId], references: [own.id], relationName: 'tree' }),
        children: many(own, { relationName: 'tree' }),
      }));
    }
    const database = await openDrizzle({ ...tables, ...declared });
    const entities = Object.fromEntries(Object.entries(tables).map(([name, own]) => [name, entityOf(own)]));
    return {
      ...database,
      entities,
      kindIs: (kind) => eq(peaks.kind, kind),
      plugin: drizzleOrm(database.db),
    };
  },
});
