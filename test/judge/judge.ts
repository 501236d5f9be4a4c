import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { DtoRepository } from 'nestjs-geda/core';
import { Dice } from '../properties/dice.js';
import { dialect, writesIn } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { randomBody } from './body.js';
import { expectedRows } from './expected.js';
import { describeMapping, randomMapping, narrowedTo } from './mapping.js';
import { keyOf, randomRows } from './rows.js';
import { describeSchema, randomSchema } from './schema.js';
import { createTables, physicalTables, readRows, replaceRows } from './tables.js';

const SEED = Number(process.env.JUDGE_SEED ?? 1);
const CASES_PER_SCHEMA = 20;

const rolls = fc.noBias(fc.uint8Array({ minLength: 2000, maxLength: 2000 }));
const diceOf = (start, numbers) =>
  new Dice(
    fc.sample(rolls, { seed: numbers.reduce((seed, it) => (seed * 10_007 + it) | 0, start), numRuns: 1 })[0],
  );
export const diceFor = (...numbers) => diceOf(SEED, numbers);

/** Each cell that differs. A version may rise only with its row, and has to when a column was written. */
function differences(tables, { rows, edited, touched, created }: any, actual) {
  return tables.flatMap(({ name, key }) => {
    const idOf = (row) => `${name}(${key.map((column) => row[column.name])})`;
    const found = new Map<string, any>(actual[name].map((row) => [idOf(row), row]));
    const wrong = rows[name].flatMap((row) => {
      const stored = found.get(idOf(row));
      if (!found.delete(idOf(row))) return [`${idOf(row)} is missing: ${JSON.stringify(row)}`];
      const isRight = (cell) => {
        if (cell !== 'version' || !(edited?.has(row) || touched?.has(row) || created?.has(row)))
          return isDeepStrictEqual(stored[cell], row[cell]);
        return stored.version >= row.version + (edited.has(row) && !created.has(row) ? 1 : 0);
      };
      return Object.keys(row)
        .filter((cell) => !isRight(cell))
        .map(
          (cell) =>
            `${idOf(row)}.${cell} is ${JSON.stringify(stored[cell])}, not ${JSON.stringify(row[cell])}`,
        );
    });
    return [...wrong, ...[...found].map(([id, row]) => `${id} should not exist: ${JSON.stringify(row)}`)];
  });
}

/** Runs one write, and gives its verdict or what is wrong. */
async function attempt({ database, schema, tables, dto, rows, rules }, body) {
  await replaceRows(tables, rows, database.execute);
  let failure;
  const key = keyOf(schema.root, rows[schema.root.name][0]);
  const sql = await database.sqlOf(() =>
    database.patch(dto.type, key, json(body)).catch((error) => (failure = error)),
  );
  const actual = await readRows(tables, database.execute);
  /** A new row is known by its title. `draft` tells the last one, where a second field has changed the first. */
  const expectation = (draft?) => {
    let unborn = 0;
    const idOf = (table, title) => actual[table.name].find((row) => row.title === title)?.id;
    const drafted = (table, id) => draft?.rows?.[table.name].find((row) => row.id === id)?.title;
    const generatedId = (table, title) =>
      idOf(table, title) ?? idOf(table, drafted(table, --unborn)) ?? unborn;
    return expectedRows({ dto, tables: schema.tables, ...rules }, rows, body, generatedId);
  };
  const expected = expectation(expectation());
  const changes = differences(tables, { rows }, actual);

  if (failure) {
    const unfair =
      expected.impossible || expected.refusable
        ? []
        : [`refused a sound write: ${failure.cause?.stack ?? failure.stack}`];
    return { verdict: 'refused', wrong: [...changes, ...unfair], sql };
  }
  if (expected.impossible) return { wrong: [`succeeded, although ${expected.impossible}`, ...changes], sql };
  const idle =
    differences(tables, { rows }, expected.rows).length === 0 &&
    expected.edited.size + expected.touched.size === 0;
  const needless = idle ? writesIn(sql).map((statement) => `wrote with nothing to change: ${statement}`) : [];
  if (rules.byRepository && schema.root.version) {
    // The version of the row at the top rises by one for any change below it. A blind write may count as one.
    const [root] = expected.rows[schema.root.name];
    const isChanged = differences(tables, { rows }, expected.rows).length > 0;
    const { version } = actual[schema.root.name].find((row) =>
      isDeepStrictEqual(keyOf(schema.root, row), key),
    );
    root.version += isChanged || (!idle && version > root.version) ? 1 : 0;
    for (const changed of [expected.edited, expected.touched]) changed.delete(root);
  }
  return { verdict: 'stored', wrong: [...differences(tables, expected, actual), ...needless], sql };
}

async function judgeCase(database, schema, tables, subject, dice) {
  const rows = randomRows(schema, dice(0), subject.can);
  const rules = {
    byRepository: database.warningsFor === undefined,
    deletesSoftly: subject.can.softDeleteOrphans,
  };
  const trial = { database, schema, tables, rows, rules };
  let dto = randomMapping(schema, database.entities, dice(1));
  let body = randomBody(dto, rows, dice(2));
  let result = await attempt({ ...trial, dto }, body);
  if (result.wrong.length === 0) return result.verdict;

  // A warning excuses only its own field: without the fields that were warned of, the write has to be right.
  const warnings = database.warningsFor?.(dto.type) ?? [];
  if (warnings.length > 0) {
    const warned = warnings.map((text) => text.slice(0, text.indexOf(':')));
    dto = randomMapping(schema, database.entities, dice(1), warned);
    result = await attempt({ ...trial, dto }, (body = narrowedTo(body, dto)));
  }
  if (result.wrong.length === 0) return 'warned';
  const context = [
    describeSchema(schema),
    describeMapping(dto),
    JSON.stringify(rows),
    ...warnings,
    ...result.sql,
  ];
  throw new Error([...result.wrong, `body: ${JSON.stringify(body)}`, '', ...context].join('\n'));
}

/**
 * Draws schemas, rows, mappings and bodies, has `subject` write each body, and compares every cell with the model.
 * `subject.can` names the features that its ORM has. `subject.open(schema)` gives a database with no tables:
 * `{ entities, execute, sqlOf, patch(Dto, key, body), warningsFor(Dto), close }`. The repository has no `warningsFor`.
 * `subject.rareCases` has the seed and the number of each case that too few draws would meet.
 * JUDGE_CASES and JUDGE_SEED set the count and the seed, and JUDGE_FROM the first case.
 */
export function itIsJudgedByTheRows(title, subject) {
  const count = Number(process.env.JUDGE_CASES ?? subject.cases ?? (dialect === 'sqlite' ? 300 : 100));
  const first = Number(process.env.JUDGE_FROM ?? 0);
  it(
    title,
    async () => {
      const tally = await judgeCases(subject, SEED, first, first + count, title);
      expect(tally.stored).toBeGreaterThan(count / 4);
    },
    60_000 + count * 1000,
  );
  for (const [behaviour, [seed, number]] of Object.entries<any>(
    process.env.JUDGE_CASES ? {} : (subject.rareCases ?? {}),
  ))
    it(behaviour, async () => {
      const { stored, refused } = await judgeCases(subject, seed, number, number + 1, behaviour);
      expect(stored + refused).toBe(1);
    });
}

async function judgeCases(subject, seed, first, end, title) {
  const tally = { stored: 0, refused: 0, warned: 0 };
  const failures = [];
  for (let number = first; number < end && failures.length < Number(process.env.JUDGE_FAILURES ?? 1);) {
    const round = Math.floor(number / CASES_PER_SCHEMA);
    const schema = randomSchema(diceOf(seed, [round]), subject.can);
    const tables = physicalTables(schema);
    const database = await subject.open(schema);
    try {
      await createTables(tables, database.execute);
      for (; number < Math.min(end, (round + 1) * CASES_PER_SCHEMA); number++) {
        await judgeCase(database, schema, tables, subject, (part) =>
          diceOf(seed, [round, number, part]),
        ).then(
          (verdict) => tally[verdict]++,
          (error) => failures.push(`Case ${number} of seed ${seed}: ${error.stack}`),
        );
      }
    } finally {
      await database.close();
    }
  }
  if (process.env.JUDGE_CASES) process.stdout.write(`${title}: ${JSON.stringify(tally)}\n`);
  if (failures.length > 0) throw new Error(failures.join('\n\n'));
  return tally;
}

/** A `patch` through the repository, whose result has to equal a fresh read. */
export function patchThrough(support) {
  return async (dtoClass, key, body) => {
    const repository = new DtoRepository<any>(support, dtoClass);
    const result = await repository.patch(key, body);
    assert.deepEqual(result, await repository.get(key));
  };
}
