import { randomBytes } from 'node:crypto';

const url = process.env.TEST_DATABASE_URL;

/** Without a server, TEST_DATABASE may name another embedded database for Prisma and Drizzle: pglite or libsql. */
export const embedded = url ? undefined : (process.env.TEST_DATABASE ?? 'sqljs');

/** The database that the ORM specs run on: the server that TEST_DATABASE_URL names, or else an embedded one. */
export const dialect =
  url?.startsWith('postgres') || embedded === 'pglite' ? 'postgres' : url ? 'mariadb' : 'sqlite';

async function administer(statement) {
  if (embedded) return;
  if (dialect === 'postgres') {
    const client = new (await import('pg')).default.Client(url);
    await client.connect();
    await client.query(statement).finally(() => client.end());
  } else {
    const connection = await (await import('mysql2/promise')).default.createConnection(url);
    await connection.query(statement).finally(() => connection.end());
  }
}

/** A database of its own on that server. */
export function scratchDatabase() {
  const name = `test_${randomBytes(6).toString('hex')}`;
  return {
    url: url && new URL(name, url).href,
    create: () => administer(`CREATE DATABASE ${name}`),
    drop: () => administer(`DROP DATABASE ${name}${dialect === 'postgres' ? ' WITH (FORCE)' : ''}`),
  };
}

/** Tests quote names as the standard does. */
export const inDialect = (sql) => (dialect === 'mariadb' ? sql.replaceAll('"', '`') : sql);

/** The statements among some that change a row. */
export const writesIn = (statements) =>
  statements.filter((sql) => /\b(insert into|update \S+ set|delete from)\b/i.test(sql));
