import { relations } from 'drizzle-orm';
import { drizzleOrm, entityOf } from 'nestjs-geda/drizzle';
import { column, core, openDrizzle, table } from '../orm/drizzle-database.js';
import { dialect } from '../support/database-server.js';
import { plainTables } from './plain-tables.js';
import { foreignKeyOf } from './schema.js';

function columnFor({ type, required, initial, default: usual, isDeclared }, isSerial) {
  let built = isSerial ? column.serial() : column[type]();
  if (required) built = built.notNull();
  if (isDeclared) built = built.unique();
  if (usual !== undefined) built = built.default(usual);
  return initial === undefined ? built : built.$defaultFn(() => initial);
}

/** Constraints are declared for some schemas, and for the others the relations have to do. */
function drizzleSchema(schema) {
  const tables = {};
  const plain = plainTables(schema);
  const keysOf = (link, own) => ({
    fields: foreignKeyOf(link).map(({ name }) => own[name]),
    references: foreignKeyOf(link).map(({ pointsAt }) => tables[link.target.name][pointsAt]),
  });
  for (const { name, key, serial, columns, links } of plain) {
    const built = Object.fromEntries(columns.map((it, at) => [it.name, columnFor(it, serial && at === 0)]));
    tables[name] = table(name, built, (own) => [
      ...(serial ? [] : [core.primaryKey({ columns: key.map((it) => own[it.name]) })]),
      ...(schema.variant === 0 ? [] : links.map((link) => keysOf(link, own))).map(({ fields, references }) =>
        core.foreignKey({ columns: fields, foreignColumns: references }),
      ),
    ]);
  }
  const declared = plain.map(({ name, links, lists }) =>
    relations(tables[name], ({ one, many }) =>
      Object.fromEntries([
        ...links.map((link) => [
          link.name,
          one(tables[link.target.name], { ...keysOf(link, tables[name]), relationName: link.id }),
        ]),
        ...lists
          .filter(({ list }) => list)
          .map(({ list, from, id }) => [list.name, many(tables[from], { relationName: id })]),
      ]),
    ),
  );
  return { tables, declared };
}

export const DRIZZLE = {
  can: { onlyPlainRows: true, haveNoDays: dialect === 'sqlite' },
  async open(schema) {
    const { tables, declared } = drizzleSchema(schema);
    const database = await openDrizzle({ ...tables, ...declared });
    const entities = Object.fromEntries(
      Object.entries<any>(tables).map(([name, it]) => [name, entityOf(it)]),
    );
    return { ...database, entities, plugin: drizzleOrm(database.db, { softDelete: schema.softDelete }) };
  },
};
