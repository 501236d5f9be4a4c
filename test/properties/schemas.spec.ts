import assert from 'node:assert/strict';
import { expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { DefaultBeanFactory, schemaOf } from 'nestjs-geda/core';
import { json } from '../support/helpers.js';
import { mutated } from '../support/mutations.js';
import { createAjv, jsonSchemaOf, verdictOf } from '../support/schemas.js';
import { decoratorStyle, dslStyle } from '../support/styles.js';
import { Dice, rolls } from './dice.js';
import { randomBody, randomEntity } from './random-data.js';
import { randomMapping } from './random-mapping.js';

// Compiling a schema is what takes the time, so each mapping gets many bodies.
const BODIES = 10;
const parameters = {
  numRuns: Number(process.env.PROPERTY_RUNS ?? 1500) / BODIES,
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  endOnFailure: true,
};
const TIMEOUT = 60_000 + parameters.numRuns * 500;
const QUICK = { code: { optimize: false } };

function scenario(mappingRolls) {
  const dice = new Dice(mappingRolls);
  const style = dice.pick(decoratorStyle, dslStyle)('interpreted');
  const beanFactory = new DefaultBeanFactory();
  const shape = randomMapping(dice, style, { setter() {}, adapter() {} }, false, beanFactory);
  const same = (value) => value;
  const support = style.createSupport({
    beanFactory,
    unknownFields: dice.pick('refuse', 'ignore'),
    adapters: {
      wrap: { convertToDto: same, convertToEntity: same },
      describe: { convertToDto: ({ id }) => id },
    },
  });
  const [target, Class] = dice.pick(['draft-2020-12', undefined], ['draft-07', Ajv]);
  const schemaFor = (mode) => {
    const schema = schemaOf(support, shape.Dto, mode, { entity: shape.Entity, groups: ['in'] });
    return {
      schema,
      passes: createAjv(Class, { ...QUICK, validateSchema: false }).compile(jsonSchemaOf(schema, target)),
    };
  };
  return { dice, shape, support, schemaFor };
}

const hasFilter = (shape, seen = new Set()) =>
  seen.size < seen.add(shape).size &&
  shape.fields.some((field) => field.options?.whereDto || (field.shape && hasFilter(field.shape, seen)));

/** Keeps what a client would send: the declared fields, with numbers in the type that the DTO has for them. */
function asSent(body, shape) {
  const inText = (value) => (Array.isArray(value) ? value.map(inText) : String(value).trim());
  const valueOf = (field, value) => {
    if (value == null || !field.shape) return value != null && field.isText ? inText(value) : value;
    if (field.kind === 'nested') return asSent(value, field.shape);
    if (Array.isArray(value)) return value.map((item) => asSent(item, field.shape));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asSent(item, field.shape)]));
  };
  const fields = shape.fields.map((field) => [field.name, valueOf(field, body[field.name])]);
  return { ...Object.fromEntries(fields), type: shape.subtypes && (body.type ?? 'first') };
}

it(
  'the checker agrees with Ajv on the JSON Schema, and accepts its own output',
  () => {
    const tally = { true: 0, false: 0 };
    const property = fc.property(
      rolls,
      fc.array(rolls, { minLength: BODIES, maxLength: BODIES }),
      (mappingRolls, bodies) => {
        const { dice, shape, schemaFor } = scenario(mappingRolls);
        // JSON Schema cannot say that an item which a filter skips goes unchecked.
        if (hasFilter(shape)) return;
        const { schema, passes } = schemaFor(dice.pick('create', 'patch', 'replace'));
        for (const bodyRolls of bodies) {
          const bodyDice = new Dice(bodyRolls);
          const body = mutated(asSent(json(randomBody(shape, bodyDice, [], false).body), shape), bodyDice);
          const { value, faults } = verdictOf(schema, body);
          assert.equal(
            faults === undefined,
            passes(body),
            JSON.stringify({ body, faults, ajv: passes.errors }),
          );
          if (value) assert.deepEqual(verdictOf(schema, value), { value });
          tally[String(faults === undefined)]++;
        }
      },
    );
    fc.assert(property, parameters);
    expect(Math.min(tally.true, tally.false)).toBeGreaterThan(parameters.numRuns);
  },
  TIMEOUT,
);

it(
  'every response satisfies the response schema',
  () => {
    let responses = 0;
    const property = fc.property(
      rolls,
      fc.array(rolls, { minLength: BODIES, maxLength: BODIES }),
      (mappingRolls, entities) => {
        const { shape, support, schemaFor } = scenario(mappingRolls);
        const { schema, passes } = schemaFor('response');
        for (const entityRolls of entities) {
          const { entity } = randomEntity(shape, new Dice(entityRolls), false);
          const dto = support.assembleDto(shape.Dto, entity, { groups: ['in'] });
          assert.equal(verdictOf(schema, dto).faults, undefined);
          let sent;
          try {
            sent = json(dto);
          } catch (error) {
            // A Map whose keys are DTOs has no JSON.
            assert.match(error.message, /objects as keys/);
            continue;
          }
          assert.ok(passes(sent), JSON.stringify({ sent, ajv: passes.errors }));
          responses++;
        }
      },
    );
    fc.assert(property, parameters);
    expect(responses).toBeGreaterThan(parameters.numRuns);
  },
  TIMEOUT,
);
