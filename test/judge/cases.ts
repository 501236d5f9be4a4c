import { it } from '@jest/globals';
import fc from 'fast-check';
import { Dice } from '../properties/dice.js';
import { dialect } from '../support/database-server.js';
import { withConstraints } from './constraints.js';
import { createTables, physicalTables } from './tables.js';

const SEED = Number(process.env.JUDGE_SEED ?? 1);
const MOST_FAILURES = Number(process.env.JUDGE_FAILURES ?? 1);
const CASES_PER_SCHEMA = 20;
const SCHEMAS_PER_BATCH = 25;

const rolls = fc.noBias(fc.uint8Array({ minLength: 2000, maxLength: 2000 }));
export const diceOf = (start, numbers) =>
  new Dice(
    fc.sample(rolls, { seed: numbers.reduce((seed, it) => (seed * 10_007 + it) | 0, start), numRuns: 1 })[0],
  );
export const diceFor = (...numbers) => diceOf(SEED, numbers);

const range = (first, end) => Array.from({ length: end - first }, (_, at) => first + at);

/** How many cases had a verdict, whatever their call. */
export const sumOf = (tally, verdict) =>
  Object.values<any>(tally).reduce((sum, verdicts) => sum + (verdicts[verdict] ?? 0), 0);

/**
 * Declares the tests that try a property on one ORM, which is the `subject`. JUDGE_CASES and JUDGE_SEED set the count
 * and the seed, JUDGE_FROM the first case, and JUDGE_FAILURES how many failures end the run.
 *
 * `subject.can` names the features that the ORM has. `subject.open(schema)` gives a database with no tables:
 * `{ entities, plugin, execute, sqlOf, close }`. Where that is slow, `subject.openAll(schemas)` gives `{ open, close }`
 * for several. `subject.rareCases` has the seed, the number and the pinned choices of each case that few draws meet.
 * Such a case has a schema `withConstraints` only if it pins `constraints`, and a subject that `savesByItself` never has.
 *
 * `property.judgeCase(setting, dice, pinned)` throws, or gives the call and its verdict for the tally. Each
 * `dice(part)` has rolls of its own, so that a new choice leaves the others as they were drawn.
 */
export function itHoldsForDrawnCases(title, subject, property) {
  const { JUDGE_CASES, JUDGE_FROM } = process.env;
  const count = Number(JUDGE_CASES ?? subject.cases ?? (dialect === 'sqlite' ? 300 : 100));
  const first = Number(JUDGE_FROM ?? 0);
  it(
    title,
    async () => {
      const start = performance.now();
      const { tally, failures } = await tryCases(subject, property, SEED, range(first, first + count));
      const seconds = Math.round((performance.now() - start) / 1000);
      if (JUDGE_CASES) process.stdout.write(`${title}: ${JSON.stringify(tally)} in ${seconds} s\n`);
      if (failures.length > 0) throw new Error(failures.join('\n\n'));
      property.checkTally(tally, count);
    },
    60_000 + count * 1000,
  );
  for (const [behaviour, [seed, number, pinned]] of Object.entries<any>(
    JUDGE_CASES ? {} : (subject.rareCases ?? {}),
  ))
    it(behaviour, async () => {
      const { failures } = await tryCases(subject, property, seed, [number], { ...pinned, isRare: true });
      if (failures.length > 0) throw new Error(failures[0]);
    });
}

const roundOf = (number) => Math.floor(number / CASES_PER_SCHEMA);

async function tryCases(subject, property, seed, numbers, pinned?) {
  const tally = {};
  const failures = [];
  const rounds = [...new Set(numbers.map(roundOf))];
  const drawSchema = (round) => {
    const schema = property.drawSchema(diceOf(seed, [round]), subject.can);
    const isPlain = subject.savesByItself || (pinned && !pinned.constraints);
    return isPlain ? schema : withConstraints(schema, diceOf(seed, [round, -1]), subject.can, property);
  };
  for await (const { round, schema, database } of databasesFor(subject, rounds, drawSchema)) {
    const tables = physicalTables(schema);
    await createTables(tables, database.execute);
    const support = database.plugin && property.supportOf(database.plugin, schema, database.entities);
    const setting = { seed, database, support, schema, tables, can: { ...subject.can, ...schema.can } };
    for (const number of numbers.filter((it) => roundOf(it) === round)) {
      try {
        const dice = (part) => diceOf(seed, [round, number, part]);
        const [call, verdict] = await property.judgeCase(setting, dice, pinned ?? {});
        tally[call] ??= {};
        tally[call][verdict] = (tally[call][verdict] ?? 0) + 1;
      } catch (error) {
        failures.push(`Case ${number} of seed ${seed}: ${error.stack}`);
      }
    }
    if (failures.length >= MOST_FAILURES) break;
  }
  return { tally, failures };
}

/** Each round's database, which is open until the next is asked for. */
async function* databasesFor(subject, rounds, drawSchema) {
  for (let first = 0; first < rounds.length; first += SCHEMAS_PER_BATCH) {
    const batch = rounds.slice(first, first + SCHEMAS_PER_BATCH);
    const schemas = batch.map(drawSchema);
    const opener = (await subject.openAll?.(schemas)) ?? subject;
    try {
      for (const [at, schema] of schemas.entries()) {
        const database = await opener.open(schema);
        try {
          yield { round: batch[at], schema, database };
        } finally {
          await database.close();
        }
      }
    } finally {
      await opener.close?.();
    }
  }
}
