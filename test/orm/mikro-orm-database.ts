import { afterAll, beforeAll } from '@jest/globals';
import * as core from '@mikro-orm/core';
import { dialect, inDialect, scratchDatabase } from '../support/database-server.js';

export const isVersion6 = 'Entity' in core;
const LEGACY_DECORATORS = '@mikro-orm/decorators/legacy';
const DRIVERS = { sqlite: 'libsql', postgres: 'postgresql', mariadb: 'mariadb' };

const decorators: any = isVersion6 ? core : await import(LEGACY_DECORATORS);
const { MikroORM } = await import(`@mikro-orm/${DRIVERS[dialect]}`);

export const {
  BeforeUpdate,
  Embeddable,
  Embedded,
  Entity,
  Enum,
  Filter,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryKey,
  Property,
  Unique,
} = decorators;

/** An ORM with a database of its own. With `synchronize: false`, the test makes the tables. `byUrl` gives options that need its address. */
export function createDatabase(entities, { synchronize = true, byUrl, ...options }: any = {}) {
  let statements: string[] = [];
  const { url, create, drop } = scratchDatabase();
  const config = {
    ...(url ? { clientUrl: url } : { dbName: ':memory:' }),
    entities,
    debug: ['query'],
    colors: false,
    logger: (message) => statements.push(message),
    ...options,
    ...byUrl?.(url),
  };
  const orm = isVersion6 ? MikroORM.initSync(config) : new MikroORM(config);
  const execute = (sql) => orm.em.getConnection().execute(inDialect(sql));
  return {
    orm,
    execute,
    async open() {
      await create();
      await orm.connect();
      if (synchronize) await (isVersion6 ? orm.schema.createSchema() : orm.schema.create());
    },
    async close() {
      await orm.close();
      await drop();
    },
    /** The statements that some work runs. */
    async sqlOf(work): Promise<string[]> {
      statements = [];
      await work();
      return statements.splice(0);
    },
    rows: (table, columns, where = '1 = 1', order = '1') =>
      execute(`select ${columns} from "${table}" where ${where} order by ${order}`),
  };
}

/** A database that is open while the tests of a file run. */
export function useDatabase(entities, options?) {
  const database = createDatabase(entities, options);
  beforeAll(database.open);
  afterAll(database.close);
  return database;
}
