import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll } from '@jest/globals';
import { AbstractLogger, DataSource } from 'typeorm';

const url = process.env.TEST_DATABASE_URL;

export const onPostgres = Boolean(url);

class Recorder extends AbstractLogger {
  statements: string[] = [];

  override logQuery(query) {
    this.statements.push(query);
  }

  protected writeLog() {}
}

/** A data source on sql.js or, with TEST_DATABASE_URL set, in a PostgreSQL schema of its own. */
export function createDatabase(entities) {
  const logger = new Recorder();
  const schema = `test_${randomBytes(6).toString('hex')}`;
  const dataSource = new DataSource(
    url
      ? {
          type: 'postgres',
          url,
          schema,
          entities,
          logger,
          installExtensions: false,
          uuidExtension: 'pgcrypto',
        }
      : { type: 'sqljs', entities, logger },
  );
  const table = (name) => (url ? `"${schema}"."${name}"` : `"${name}"`);
  return {
    dataSource,
    schema,
    table,
    async open() {
      await dataSource.initialize();
      if (url) await dataSource.query(`CREATE SCHEMA "${schema}"`);
      await dataSource.synchronize();
    },
    async close() {
      if (url) await dataSource.query(`DROP SCHEMA "${schema}" CASCADE`);
      await dataSource.destroy();
    },
    /** The statements that some work runs. */
    async sqlOf(work): Promise<string[]> {
      logger.statements = [];
      await work();
      return logger.statements.splice(0);
    },
    rows: (name, columns, where = '1 = 1') =>
      dataSource.query(`SELECT ${columns} FROM ${table(name)} WHERE ${where} ORDER BY 1`),
  };
}

/** A database that is open while the tests of a file run. */
export function useDatabase(entities) {
  const database = createDatabase(entities);
  beforeAll(database.open);
  afterAll(database.close);
  return database;
}
