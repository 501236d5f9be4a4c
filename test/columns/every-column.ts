import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { DtoSupport, schemaOf } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';
import { faultyPaths } from '../support/schemas.js';
import { type Column, columnsOf, type Orm } from './column.js';
import { EXCUSED, type OrmName } from './column-types.js';
import { describeInvoices } from './invoice-cases.js';
import { expectToServeAsKey } from './key-cases.js';
import { expectToList, fillForLists } from './list-cases.js';
import { specimensWith, STYLES } from './specimens.js';

/** The SQL types that a list can be sorted and filtered by. */
const ORDERED =
  /^((tiny|small|medium|big)?int(eger)?|numeric|decimal|real|float|double|boolean|varchar|uuid|"Size"|enum|date(time)?|time(stamp(tz)?)?|year|bytea)(?!\w)[^[]*$/;

/** Values that some conversion may take for another. */
const ODD = ['', ' ', '1e3', '{a}', 'NaN', '1000-01-01', -1, 1e308, [], [[]], {}, { toPostgres: 1 }];

/** Takes every column type of an ORM through the repository, with JSON in between. */
export async function describeEveryColumn(name: OrmName, orm: Orm) {
  const declared = columnsOf(name, orm).filter((column) => orm.declares?.(column) ?? true);
  const opened = await orm.open(declared);
  const database = { ...opened, support: new DtoSupport({ orm: opened.plugin }) };
  const { execute } = database;
  const extensions = await installExtensions(declared, execute);
  const columns = declared.filter(({ extension }) => !extension || extensions.includes(extension));
  const absent = declared.filter((column) => !columns.includes(column));

  beforeAll(async () => {
    if (dialect === 'postgres') await execute(`CREATE TYPE "Size" AS ENUM ('small', 'large')`);
    const cells = declared.map((it) => `${it.name} ${absent.includes(it) ? 'text' : it.sql} NULL`);
    await execute(`CREATE TABLE specimen (id integer PRIMARY KEY, ${cells})`);
    await execute('INSERT INTO specimen (id) VALUES (1), (2)');
  });
  afterAll(database.close);

  it('has every type that the ORM declares in its table, or a reason why not', () => {
    const covered = declared.flatMap(orm.typesOf);
    const excused = Object.keys(EXCUSED[dialect][name] ?? {});
    expect(orm.allTypes().length).toBeGreaterThan(5);
    expect(orm.allTypes().filter((type) => ![...covered, ...excused].includes(type))).toEqual([]);
    expect(excused.filter((type) => covered.includes(type))).toEqual([]);
  });

  describe.each(Object.keys(STYLES) as (keyof typeof STYLES)[])('with %s', (style) => {
    let all;
    const rounds = (list: 'samples' | 'seeded') =>
      Math.max(...columns.map(({ values }) => values[list]?.length ?? 0));
    const upTo = (count) => [...Array(count).keys()];

    /** Tries all the columns at once. After a failure it halves them, to name those that fail. */
    async function expectOfAll(
      work: (specimens: ReturnType<typeof specimensWith>, input) => Promise<void>,
      inputs: unknown[] = [0],
    ) {
      const faults = [];
      let sound = columns;
      const attempt = (some: Column[], input) =>
        work(
          some === columns
            ? (all ??= specimensWith(some, style, database))
            : specimensWith(some, style, database),
          input,
        ).catch(async ({ message }) => {
          await execute(`UPDATE specimen SET ${some.map((it) => `${it.name} = NULL`)}`);
          const [before, half] = [faults.length, some.length >> 1];
          for (const part of half > 0 ? [some.slice(0, half), some.slice(half)] : [])
            await attempt(part, input);
          if (faults.length > before) return;
          faults.push(`${some.map((it) => it.title)}, ${JSON.stringify(input)}: ${message}`);
          sound = sound.filter((it) => !some.includes(it));
        });
      for (const input of inputs) await attempt(sound, input);
      expect(faults).toEqual([]);
    }

    it('stores each value exactly, reads it as the schema says, and writes nothing when it comes back', () =>
      expectOfAll((it, round) => it.store(round), upTo(rounds('samples'))));
    it('takes back null, and the cells that no body can make', () =>
      expectOfAll((it, round) => it.read(round), upTo(rounds('seeded') + 1)));
    it('refuses each wrong value', () => expectOfAll((it) => it.refuse()));
    if (style !== 'FieldsOf')
      it('refuses an odd value, or stores it so that it can be read', () =>
        expectOfAll((it, value) => it.survive(value), ODD));
  });

  for (const column of columns.filter(({ isKey }) => isKey))
    it(`has ${column.title} as a key`, () => expectToServeAsKey(column, database));

  describe('in a list', () => {
    // One name for each type will do.
    const listed = columns.filter(
      (it, at) =>
        ORDERED.test(it.sql) &&
        !it.values.isJson &&
        !/^(custom|simple-array|array|enumArray)$/.test(it.type) &&
        (it.values !== columns[at - 1]?.values || it.options.mode),
    );
    beforeAll(() => fillForLists(listed, execute));
    for (const column of listed)
      it(`sorts and filters by ${column.title}`, () => expectToList(column, database, name !== 'prisma'));
  });

  describeInvoices(database, {
    knowsComputed: name !== 'prisma',
    viewsHaveKeys: name !== 'mikroOrm',
    relatesToViews: name === 'typeorm' || name === 'prisma',
  });

  for (const column of absent)
    it(`checks ${column.title}, which the database cannot store without ${column.extension}`, () => {
      const patch = schemaOf(
        database.support,
        STYLES['@DtoField()'](database.entities.specimen, [column]),
        'patch',
      );
      const passes = (value) => faultyPaths(patch, { [column.name]: value }).length === 0;
      expect(column.values.samples.filter(([sent]) => !passes(sent))).toEqual([]);
      expect(column.values.wrong.filter((value) => typeof value !== 'string' && passes(value))).toEqual([]);
    });
}

/** Gives those of the extensions that the database has. MariaDB has had vectors since 11.7. */
async function installExtensions(columns: Column[], execute): Promise<string[]> {
  if (dialect !== 'postgres') return [];
  const available = await execute('SELECT name FROM pg_available_extensions');
  const wanted = available
    .map(({ name }) => name)
    .filter((name) => columns.some((it) => it.extension === name));
  for (const name of wanted) await execute(`CREATE EXTENSION IF NOT EXISTS ${name}`);
  return wanted;
}
