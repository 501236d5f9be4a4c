import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { dialect, embedded } from '../support/database-server.js';
import { openDriver } from '../support/drivers.js';

const PROVIDERS = { sqlite: 'sqlite', postgres: 'postgresql', mariadb: 'mysql' };

const CLIENT =
  'provider = "prisma-client"\noutput = "client"\nmoduleFormat = "esm"\nimportFileExtension = "js"';

const ADAPTERS = {
  libsql: async ({ url }) =>
    new (await import('@prisma/adapter-libsql')).PrismaLibSql({ url, intMode: 'bigint' }),
  pglite: async ({ client }) => new (await import('pglite-prisma-adapter')).PrismaPGlite(client),
  postgres: async ({ url }, options) =>
    new (await import('@prisma/adapter-pg')).PrismaPg({ connectionString: url, max: 3 }, options),
  mariadb: async ({ url }) =>
    new (await import('@prisma/adapter-mariadb')).PrismaMariaDb(
      `${url.replace('mysql:', 'mariadb:')}?connectionLimit=3`,
    ),
};

/** A native type, which SQLite has none of. */
export const native = (type) => (dialect === 'sqlite' ? '' : `@db.${type}`);

/** Runs `prisma generate` on some models, and gives the folder. */
export function generate(models, client = CLIENT, flags = []) {
  mkdirSync('build/prisma', { recursive: true });
  const folder = mkdtempSync(resolve('build/prisma/schema-'));
  const schema = `
    datasource db {
      provider = "${PROVIDERS[dialect]}"
    }
    generator client {
      ${client}
    }
    generator geda {
      provider = "node dist/esm/plugins/prisma/generator/main.js"
      output = "geda"
    }
    ${models}`;
  writeFileSync(`${folder}/schema.prisma`, schema);
  execFileSync(
    process.execPath,
    ['scripts/prisma.js', 'generate', '--schema', `${folder}/schema.prisma`, ...flags],
    {
      stdio: 'pipe',
    },
  );
  return folder;
}

/** What `prisma generate` makes of some models. */
export async function prismaFor(schema, previews = []) {
  const folder = generate(schema, `${CLIENT}\npreviewFeatures = ${JSON.stringify(previews)}`);
  const { PrismaClient, Prisma } = await import(`${folder}/client/client.ts`);
  const { models } = await import(`${folder}/geda/models.ts`);
  rmSync(folder, { recursive: true });
  return { PrismaClient, Prisma, models };
}

/** A client on a database of its own, with no tables yet. */
export async function connectPrisma(
  { PrismaClient, ...generated },
  { adapterOptions, ...options }: any = {},
) {
  const driver = await openDriver(embedded === 'sqljs' ? 'libsql' : embedded);
  const adapter = await ADAPTERS[driver.name](driver, adapterOptions);
  const prisma = new PrismaClient({ adapter, log: [{ emit: 'event', level: 'query' }], ...options });
  prisma.$on('query', ({ query }) => driver.log(query));
  // The manual asks this of a caller on MySQL.
  const isolation = dialect === 'mariadb' && { isolationLevel: 'ReadCommitted' };
  return {
    ...driver,
    ...generated,
    prisma,
    transaction: (work) => prisma.$transaction(work, { maxWait: 30_000, timeout: 30_000, ...isolation }),
    async close() {
      await prisma.$disconnect();
      await driver.close();
    },
  };
}

export const openPrisma = async (schema, adapterOptions?, previews?) =>
  connectPrisma(await prismaFor(schema, previews), { adapterOptions });
