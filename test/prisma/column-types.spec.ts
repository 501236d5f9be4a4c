import { readFileSync } from 'node:fs';
import { prismaOrm } from 'nestjs-geda/prisma';
import { describeEveryColumn } from '../columns/every-column.js';
import { dialect } from '../support/database-server.js';
import { openPrisma } from './database.js';

const SCALARS = ['String', 'Boolean', 'Int', 'BigInt', 'Float', 'Decimal', 'DateTime', 'Json', 'Bytes'];

/** Only the schema parser that comes with Prisma's command line lists them, as it does for an editor. */
function nativeTypes(): string[] {
  const { Module, Instance } = (globalThis as any).WebAssembly;
  const parser = new Module(
    readFileSync('scripts/prisma-cli/node_modules/prisma/build/prisma_schema_build_bg.wasm'),
  );
  const imports = {};
  for (const { module, name } of Module.imports(parser)) (imports[module] ??= {})[name] = () => undefined;
  const { memory, native_types: list, __wbindgen_malloc: allocate } = new Instance(parser, imports).exports;
  const provider = { sqlite: 'sqlite', postgres: 'postgresql', mariadb: 'mysql' }[dialect];
  const schema = Buffer.from(JSON.stringify(`datasource db {\nprovider = "${provider}"\n}`));
  const start = allocate(schema.length, 1);
  new Uint8Array(memory.buffer).set(schema, start);
  const [at, length] = list(start, schema.length);
  return JSON.parse(Buffer.from(memory.buffer, at, length).toString()).map(({ name }) => `@db.${name}`);
}

const INVOICES = `
  model invoice {
    id Int @id
    kind String
    code String?
    cancels Int?
    cancelled invoice_tax? @relation(fields: [cancels], references: [id])
    net Int
    terms Json
    gross Int @default(dbgenerated())
    ${dialect === 'postgres' ? 'serial Int @default(autoincrement())' : ''}
    ${dialect === 'mariadb' ? '' : '@@unique([code], where: { kind: "sale" })'}
  }
  view invoice_tax {
    id Int @unique
    kind String
    tax Int
    refunds invoice[]
  }
  view kind_peak {
    kind String
    total Int
  }`;

const optional = (type) => type.replace(/^\w+\b(?!\[)/, '$&?');

await describeEveryColumn('prisma', {
  allTypes: () => [...SCALARS, ...nativeTypes()],
  typesOf: ({ type }) => type.match(/^\w+|@db\.\w+/g),
  async open(columns) {
    const keyed = columns
      .filter(({ isKey }) => isKey)
      .map(
        ({ name, type }) => `
        model ${name} {
          id ${type} @id
          note String?
          parentId ${optional(type)}
          parent ${name}? @relation("tree", fields: [parentId], references: [id], onDelete: NoAction, onUpdate: NoAction)
          children ${name}[] @relation("tree")
        }`,
      );
    const database = await openPrisma(
      `
      enum Size {
        small
        large
      }
      model specimen {
        id Int @id
        ${columns.map(({ name, type }) => `${name} ${optional(type)}`).join('\n')}
      }
      ${keyed.join('\n')}
      ${INVOICES}`,
      undefined,
      ['views', 'partialIndexes'],
    );
    // Prisma takes the session to be in UTC, and PGlite's is in the local zone.
    if (database.name === 'pglite') await database.execute("SET TIME ZONE 'UTC'");
    return {
      ...database,
      entities: database.models,
      kindIs: (kind) => ({ kind }),
      plugin: prismaOrm(database.prisma, database.models),
    };
  },
});
