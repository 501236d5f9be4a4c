import { afterAll, beforeAll } from '@jest/globals';
import { AbstractLogger, DataSource } from 'typeorm';
import { dialect, inDialect, scratchDatabase } from '../support/database-server.js';

class Recorder extends AbstractLogger {
  statements: string[] = [];

  override logQuery(query) {
    if (!query.includes('query-result-cache')) this.statements.push(query);
  }

  protected writeLog() {}
}

/** A data source with a database of its own. With `synchronize: false`, the test makes the tables. `byUrl` gives options that need its address. */
export function createDatabase(entities, { synchronize = true, byUrl, ...options }: any = {}) {
  const logger = new Recorder();
  const { url, create, drop } = scratchDatabase();
  const connection = {
    sqlite: { type: 'sqljs' },
    postgres: { type: 'postgres', url, installExtensions: false, uuidExtension: 'pgcrypto' },
    mariadb: { type: 'mariadb', url },
  }[dialect];
  const dataSource = new DataSource({ ...connection, entities, logger, ...options, ...byUrl?.(url) });
  const execute = (sql) => dataSource.query(inDialect(sql));
  return {
    dataSource,
    execute,
    async open() {
      await create();
      await dataSource.initialize();
      if (synchronize) await dataSource.synchronize();
    },
    async close() {
      await dataSource.destroy();
      await drop();
    },
    /** The statements that some work runs. */
    async sqlOf(work): Promise<string[]> {
      logger.statements = [];
      await work();
      return logger.statements.splice(0);
    },
    rows: (table, columns, where = '1 = 1') =>
      execute(`SELECT ${columns} FROM "${table}" WHERE ${where} ORDER BY 1`),
  };
}

/** A database that is open while the tests of a file run. */
export function useDatabase(entities, options?) {
  const database = createDatabase(entities, options);
  beforeAll(database.open);
  afterAll(database.close);
  return database;
}
