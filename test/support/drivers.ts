import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dialect, inDialect, scratchDatabase } from './database-server.js';

// Each gives a driver's client for a database of its own, and runs SQL on it with no ORM in between.

const DRIVERS = {
  async sqljs() {
    const client = new (await (await import('sql.js')).default()).Database();
    client.run('PRAGMA foreign_keys = ON');
    const query = (sql) =>
      client
        .exec(sql)
        .flatMap(({ columns, values }) =>
          values.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]]))),
        );
    return { client, query, end: () => client.close() };
  },
  async libsql() {
    const folder = mkdtempSync(`${tmpdir()}/libsql-`);
    const url = `file:${folder}/test.db`;
    const client = (await import('@libsql/client')).createClient({ url });
    const end = () => (client.close(), rmSync(folder, { recursive: true }));
    return { client, url, query: async (sql) => (await client.execute(sql)).rows, end };
  },
  async pglite() {
    const extensions = {
      vector: (await import('@electric-sql/pglite/vector')).vector,
      citext: (await import('@electric-sql/pglite/contrib/citext')).citext,
    };
    const client = new (await import('@electric-sql/pglite')).PGlite({ extensions });
    return { client, query: async (sql) => (await client.query(sql)).rows, end: () => client.close() };
  },
  async postgres(url) {
    const client = new (await import('pg')).default.Pool({ connectionString: url, max: 3 });
    // The fault cases kill connections, of which a pool tells.
    client.on('error', () => undefined);
    return { client, url, query: async (sql) => (await client.query(sql)).rows, end: () => client.end() };
  },
  async mariadb(url) {
    const client = (await import('mysql2/promise')).default.createPool({ uri: url, connectionLimit: 3 });
    return { client, url, query: async (sql) => (await client.query(sql))[0], end: () => client.end() };
  },
};

/** `embedded` names the driver to take where there is no server. */
export async function openDriver(embedded) {
  const scratch = scratchDatabase();
  await scratch.create();
  const name = embedded ?? dialect;
  const { query, end, ...driver } = await DRIVERS[name](scratch.url);
  let statements = [];
  return {
    ...driver,
    name,
    execute: async (sql) => query(inDialect(sql)),
    close: async () => (await end(), await scratch.drop()),
    log: (sql) => void statements.push(sql),
    /** The statements that the ORM has logged during some work. */
    async sqlOf(work) {
      statements = [];
      await work();
      return statements.splice(0);
    },
  };
}
