import { dialect, embedded } from '../support/database-server.js';
import { openDriver } from '../support/drivers.js';

const ENTRY_POINTS = {
  sqljs: 'sql-js',
  libsql: 'libsql',
  pglite: 'pglite',
  postgres: 'node-postgres',
  mariadb: 'mysql2',
};

/** The builders of the dialect under test. */
export const core = await import(
  `drizzle-orm/${{ sqlite: 'sqlite', postgres: 'pg', mariadb: 'mysql' }[dialect]}-core`
);

/** Picks what is for the dialect under test. */
export const on = (postgres, mariadb, sqlite) => ({ postgres, mariadb, sqlite })[dialect]();

export const table = core.pgTable ?? core.mysqlTable ?? core.sqliteTable;

export const column = {
  serial: () =>
    on(
      () => core.integer().generatedByDefaultAsIdentity(),
      () => core.int().autoincrement(),
      core.integer,
    ).primaryKey(),
  int: core.integer ?? core.int,
  text: (length = 40) => (core.varchar ?? core.text)({ length }),
  decimal: (precision = 10, scale = 2) => (core.decimal ?? core.numeric)({ precision, scale }),
  day: () => on(core.date, core.date, core.text),
  moment: () => on(core.timestamp, core.datetime, () => core.integer({ mode: 'timestamp_ms' })),
  json: () => on(core.jsonb, core.json, () => core.text({ mode: 'json' })),
  bigint: () => (core.bigint ?? core.numeric)({ mode: 'bigint' }),
};

/** A database of its own, with no tables yet. */
export async function openDrizzle(schema, options = {}) {
  const driver = await openDriver(embedded);
  const { drizzle } = await import(`drizzle-orm/${ENTRY_POINTS[driver.name]}`);
  const db = drizzle(driver.client, {
    schema,
    mode: 'planetscale',
    logger: { logQuery: driver.log },
    ...options,
  });

  /** On a synchronous driver, Drizzle's own would commit at the first `await`. */
  async function byHand(work) {
    await driver.execute('BEGIN');
    const result = await work(db).catch(
      async (error) => (await driver.execute('ROLLBACK'), Promise.reject(error)),
    );
    await driver.execute('COMMIT');
    return result;
  }
  return { ...driver, db, transaction: driver.name === 'sqljs' ? byHand : (work) => db.transaction(work) };
}
