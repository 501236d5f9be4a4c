import { prismaOrm } from 'nestjs-geda/prisma';
import { plainTables } from '../judge/plain-tables.js';
import { foreignKeyOf } from '../judge/schema.js';
import { physicalTables } from '../judge/tables.js';
import { dialect } from '../support/database-server.js';
import { native, openPrisma } from './database.js';

const TYPES = {
  int: ['Int'],
  text: ['String', 'VarChar(40)'],
  decimal: ['Decimal', 'Decimal(10, 2)'],
  day: ['DateTime', 'Date'],
  json: ['Json'],
  moment: ['DateTime'],
};

function modelFor({ name, key, serial, columns, links, lists, joined }, suffix) {
  const namesOf = (of, part = 'name') => `[${of.map((it) => it[part])}]`;
  const fields = columns.map((column, at) => {
    const [type, sql] = TYPES[column.type];
    const given = column.initial ?? column.default;
    const usual =
      serial && at === 0 ? 'autoincrement()' : column.type === 'text' ? JSON.stringify(given) : given;
    return `${column.name} ${type}${column.required ? '' : '?'} ${usual === undefined ? '' : `@default(${usual})`} ${column.isDeclared ? '@unique' : ''} ${sql ? native(sql) : ''}`;
  });
  const lines = [
    ...fields,
    ...links.map((link) => {
      const columns = `fields: ${namesOf(foreignKeyOf(link))}, references: ${namesOf(foreignKeyOf(link), 'pointsAt')}`;
      return `${link.name} ${link.target.name}${suffix}${link.nullable ? '?' : ''} @relation("${link.id}", ${columns})`;
    }),
    ...lists.map(
      ({ list, id, from, exclusive }) =>
        `${list?.name ?? `of_${id}`} ${from}${suffix}${exclusive ? '?' : '[]'} @relation("${id}")`,
    ),
    ...(joined ? [`${joined.join(' ')}${suffix}[] @relation("tags${suffix}")`] : []),
    `@@id(${namesOf(key)})`,
    ...links.filter(({ exclusive }) => exclusive).map((link) => `@@unique(${namesOf(foreignKeyOf(link))})`),
  ];
  return `model ${name}${suffix} {\n${lines.join('\n')}\n}`;
}

/** `prisma generate` is slow to start, so many schemas share a client. A suffix keeps their tables apart. */
async function openAll(schemas) {
  const suffixOf = (schema) => `_${schemas.indexOf(schema)}`;
  const database = await openPrisma(
    schemas
      .flatMap((schema) => plainTables(schema).map((table) => modelFor(table, suffixOf(schema))))
      .join('\n'),
  );
  const { prisma, models } = database;
  if (dialect === 'sqlite') {
    // This database is a file, and would wait for the disk at each commit.
    for (const pragma of ['PRAGMA journal_mode = WAL', 'PRAGMA synchronous = OFF']) {
      await database.execute(pragma);
      await prisma.$queryRawUnsafe(pragma);
    }
  }

  function open(schema) {
    const plugin = prismaOrm(prisma, models, { softDelete: schema.softDelete });
    const suffix = suffixOf(schema);
    const names = physicalTables(schema).map(({ name }) => name);
    const quotedNames = new RegExp(`"(${names.join('|')})"`, 'g');
    const execute = (sql) => database.execute(sql.replace(quotedNames, `"$1${suffix}"`));
    const entities = Object.fromEntries(names.map((name) => [name, models[name + suffix]]));
    async function close() {
      for (const name of names.toReversed()) await execute(`DROP TABLE IF EXISTS "${name}"`);
    }
    return { ...database, execute, entities, plugin, close };
  }
  return { open, close: database.close };
}

export const PRISMA = { can: { onlyPlainRows: true, hideJoinTables: true }, cases: 100, openAll };
