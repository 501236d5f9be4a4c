import assert from 'node:assert/strict';
import { expect, it } from '@jest/globals';
import { DtoSupport, schemaOf } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import { json } from '../support/helpers.js';
import { mutated } from '../support/mutations.js';
import { createAjv, jsonSchemaOf, verdictOf } from '../support/schemas.js';
import { randomBody } from './body.js';
import { diceFor } from './cases.js';
import { randomMapping } from './mapping.js';
import { randomRows } from './rows.js';
import { randomSchema } from './schema.js';
import { createTables, physicalTables, replaceRows } from './tables.js';
import { openTypeOrm, TYPEORM_CAN } from './typeorm-entities.js';

const MAPPINGS = Number(process.env.JUDGE_CASES ?? 200) / 10;
const compile = (schema) => createAjv(undefined, { code: { optimize: false } }).compile(jsonSchemaOf(schema));

it(
  'on random tables, the checker agrees with Ajv, and every response satisfies its schema',
  async () => {
    const tally = { true: 0, false: 0 };
    for (let round = 0; round < MAPPINGS; round++) {
      const schema = randomSchema(diceFor(round), TYPEORM_CAN);
      const database = await openTypeOrm(schema);
      const { entities } = database;
      try {
        const [tables, rows] = [physicalTables(schema), randomRows(schema, diceFor(round, 0), TYPEORM_CAN)];
        await createTables(tables, database.execute);
        await replaceRows(tables, rows, database.execute);
        const dto = randomMapping(schema, entities, diceFor(round, 1));
        const support = new DtoSupport({ orm: typeOrm(database.dataSource) });

        const books = database.dataSource.getRepository(entities[schema.root.name]);
        const isResponse = compile(schemaOf(support, dto.type, 'response'));
        for (const response of json(
          await support.assembleDtosAsync(dto.type, await books.find(findOptionsFor(dto.type, books))),
        ))
          assert.ok(isResponse(response), JSON.stringify({ round, response, ajv: isResponse.errors }));

        const checker = schemaOf(support, dto.type, (['create', 'patch', 'replace'] as const)[round % 3]);
        const passes = compile(checker);
        for (let number = 2; number < 42; number++) {
          const dice = diceFor(round, number);
          const body = mutated(randomBody(dto, rows, dice), dice);
          const { faults } = verdictOf(checker, body);
          assert.equal(
            faults === undefined,
            passes(body),
            JSON.stringify({ round, body, faults, ajv: passes.errors }),
          );
          tally[String(faults === undefined)]++;
        }
      } finally {
        await database.close();
      }
    }
    expect(Math.min(tally.true, tally.false)).toBeGreaterThan(MAPPINGS);
  },
  60_000 + MAPPINGS * 2000,
);
