import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { expect } from '@jest/globals';
import { DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { writesIn } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { randomBody } from './body.js';
import { itHoldsForDrawnCases, sumOf } from './cases.js';
import { differences } from './differences.js';
import { expectedRows } from './expected.js';
import { randomLifeCall } from './life-calls.js';
import { randomHook } from './hooks.js';
import { describeMapping, randomMapping, narrowedTo } from './mapping.js';
import { keyOf, randomRows } from './rows.js';
import { describeSchema, randomSchema } from './schema.js';
import { readRows, replaceRows } from './tables.js';

const CALLS = ['patch', 'replace', 'create'];

/** A write through the repository, whose result has to equal a fresh read. */
async function writeThrough(support, dto, key, { call, body, hook, run }) {
  const repository = new DtoRepository<any>(support, dto.type);
  if (run) {
    const result = await run(repository);
    if (call === 'delete') return;
    for (const one of [result].flat()) assert.deepEqual(one, await repository.get(keyOf(dto.table, one)));
    return;
  }
  const result = await (call === 'create'
    ? repository.create(json(body), hook?.options)
    : repository[call](key, json(body), hook?.options));
  assert.deepEqual(result, await repository.get(call === 'create' ? keyOf(dto.table, result) : key));
}

/** Runs one write, and gives its verdict or what is wrong. */
async function attempt({ database, support, schema, tables, dto, rows, rules }, write) {
  await replaceRows(tables, rows, database.execute);
  let failure;
  const key = keyOf(schema.root, rows[schema.root.name][0]);
  const run = () =>
    support ? writeThrough(support, dto, key, write) : database.patch(dto.type, key, json(write.body));
  const sql = await database.sqlOf(() => run().catch((error) => (failure = error)));
  const actual = await readRows(tables, database.execute);
  /** A new row is known by its title. `draft` tells the last one, where a second field has changed the first. */
  const expectation = (draft?) => {
    let unborn = 0;
    const idOf = (table, title) => actual[table.name].find((row) => row.title === title)?.id;
    const drafted = (table, id) => draft?.rows?.[table.name].find((row) => row.id === id)?.title;
    const generatedId = (table, title) =>
      idOf(table, title) ?? idOf(table, drafted(table, --unborn)) ?? unborn;
    return expectedRows({ dto, tables: schema.tables, ...rules }, rows, write, generatedId);
  };
  const expected = expectation(expectation());
  const changes = differences(tables, { rows }, actual);

  if (expected.isOpen) return { verdict: 'open', wrong: failure ? changes : [], sql };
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
  if (rules.byRepository && schema.root.version && expected.raisesRoot) {
    // The version of the row at the top rises by one for any change below it. A blind write may count as one.
    const { root } = expected;
    const isChanged = differences(tables, { rows }, expected.rows).length > 0;
    const { version } = actual[schema.root.name].find((row) =>
      isDeepStrictEqual(keyOf(schema.root, row), key),
    );
    root.version += isChanged || (!idle && version > root.version) ? 1 : 0;
    for (const changed of [expected.edited, expected.touched]) changed.delete(root);
  }
  return { verdict: 'stored', wrong: [...differences(tables, expected, actual), ...needless], sql };
}

async function judgeCase(setting, dice, pinned) {
  const { database, support, schema, can } = setting;
  const rows = randomRows(schema, dice(0), can);
  const rules = {
    byRepository: support !== undefined,
    deletesSoftly: can.softDeleteOrphans || schema.softDelete !== undefined,
    hasPlainRows: can.onlyPlainRows,
  };
  const trial = { ...setting, rows, rules };
  const call = pinned.call ?? (support ? dice(3).pick(...CALLS) : 'patch');
  let dto = randomMapping(schema, database.entities, dice(1));
  let body = randomBody(dto, rows, dice(2), call);
  const hook =
    support && !pinned.call && dice(4).oneIn(3) ? randomHook(setting, rows, dto, dice(5)) : undefined;
  const key = keyOf(schema.root, rows[schema.root.name][0]);
  const life =
    support && !hook && !pinned.isRare && dice(6).oneIn(3)
      ? randomLifeCall(schema, rows, dto, key, dice(7))
      : undefined;
  let result = await attempt({ ...trial, dto }, life ?? { call, body, hook });
  if (result.wrong.length === 0) return [life?.name ?? (hook ? 'with a hook' : call), result.verdict];

  // A warning excuses only its own field: without the fields that were warned of, the write has to be right.
  const warnings = database.warningsFor?.(dto.type) ?? [];
  if (warnings.length > 0) {
    const warned = warnings.map((text) => text.slice(0, text.indexOf(':')));
    dto = randomMapping(schema, database.entities, dice(1), warned);
    body = narrowedTo(body, dto);
    result = await attempt({ ...trial, dto }, { call, body });
  }
  if (result.wrong.length === 0) return [call, 'warned'];
  const context = [
    describeSchema(schema),
    describeMapping(dto),
    JSON.stringify(rows),
    ...warnings,
    ...result.sql,
  ];
  throw new Error(
    [
      ...result.wrong,
      `${life?.name ?? call}: ${JSON.stringify(life?.body ?? body)}`,
      hook?.name ?? life?.relation?.name,
      ...context,
    ].join('\n'),
  );
}

/**
 * Draws schemas, rows, mappings, bodies and hooks, has `subject` write each body, and compares every cell with the model.
 * A database with a `plugin` is written by the repository. One that is written by the ORM's own save has
 * `patch(Dto, key, body)` and `warningsFor(Dto)` instead. A rare case may pin its `call`.
 */
export function itIsJudgedByTheRows(title, subject) {
  itHoldsForDrawnCases(title, subject, {
    drawSchema: randomSchema,
    supportOf: (plugin) => new DtoSupport({ orm: plugin }),
    judgeCase,
    checkTally(tally, count) {
      expect(sumOf(tally, 'stored')).toBeGreaterThan(count / 4);
      if (count >= 100)
        for (const { stored, refused = 0 } of [...CALLS, 'with a hook'].flatMap((it) => tally[it] ?? []))
          expect(stored).toBeGreaterThan(refused / 3);
    },
  });
}
