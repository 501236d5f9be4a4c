import assert from 'node:assert/strict';
import { it } from '@jest/globals';
import fc from 'fast-check';
import { DefaultBeanFactory, GedaError } from 'nestjs-geda/core';
import { deepFreeze, fingerprint, tick } from '../support/helpers.js';
import { decoratorStyle, dslStyle, SYNTHESIZERS } from '../support/styles.js';
import { Dice, rolls } from './dice.js';
import { randomBody, randomEntity, STORED } from './random-data.js';
import { randomMapping } from './random-mapping.js';

const parameters = {
  numRuns: Number(process.env.PROPERTY_RUNS ?? 1000),
  seed: Number(process.env.PROPERTY_SEED ?? 1),
};
const TIMEOUT = 60_000 + parameters.numRuns * 50;
const SENDERS_FAULT = [
  'INVALID_VALUE',
  'NOT_FOUND',
  'DUPLICATE_KEY',
  'UNKNOWN_KEY',
  'LIMIT_EXCEEDED',
  'CONFLICT',
];

const junk = fc.array(
  fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(null, [], {}, [{}], [null], { id: {} }, '1')),
  { maxLength: 4 },
);

function scenario(mappingRolls, entityRolls, keyed = false) {
  const dice = new Dice(mappingRolls);
  const style = dice.pick(decoratorStyle, dslStyle)('compiled');
  const hooks = { setter: () => undefined, adapter: () => undefined };
  const beanFactory = new DefaultBeanFactory();
  const shape = randomMapping(dice, style, hooks, keyed, beanFactory);
  const adaptersThat = (answer) => {
    const adapter =
      (work) =>
      (...args) =>
        answer(() => (hooks.adapter(), work(...args)));
    return {
      wrap: {
        convertToDto: adapter((value) => `<${JSON.stringify(value)}>`),
        convertToEntity: adapter((value) =>
          /^<("\w"|\d)>$/.test(typeof value === 'string' ? value : '')
            ? JSON.parse(value.slice(1, -1))
            : value,
        ),
      },
      describe: {
        convertToDto: adapter((entity) => `#${entity.id}`),
        convertToEntity: adapter(() => 'dropped'),
      },
      sameId: { match: (dto, entity) => (hooks.adapter(), dto.id === entity.id) },
      retriever: {
        retrieveByPrimaryKeys: adapter(() => new Map(STORED.map((entity) => [entity.id, entity]))),
      },
    };
  };
  const promising = adaptersThat(async (work) => (await undefined, work()));
  const supports = SYNTHESIZERS.map((synthesizer) =>
    style.createSupport({
      synthesizer,
      beanFactory,
      perCall: () => ({ groups: ['in'] }),
      adapters: adaptersThat((work) => work()),
    }),
  );
  // Replacing turns an undefined value into null, which is a change.
  const mode = keyed ? 'patch' : dice.pick('patch', 'patch', 'replace');
  const ways = supports.flatMap((support) =>
    [{ suffix: '' }, { suffix: 'Async' }, { suffix: 'Async', adapters: promising }].map(
      ({ suffix, adapters }) => ({
        waits: adapters !== undefined,
        read: async (entity) => support[`assembleDto${suffix}`](shape.Dto, entity, { adapters }),
        write: async (body, entity, more?) =>
          support[`assembleEntity${suffix}`](body, entity, { dtoClass: shape.Dto, adapters, mode, ...more }),
      }),
    ),
  );
  return {
    shape,
    hooks,
    ways,
    stored: (cyclic = true) => randomEntity(shape, new Dice(entityRolls), cyclic),
    way: ways[dice.below(ways.length)],
  };
}

/** A graph as text, with its classes and with shared objects shown as such. */
function show(root) {
  const seen = new Map();
  const text = (value) => {
    if (typeof value !== 'object' || value === null || value instanceof Date)
      return `${value instanceof Date ? 'Date ' : ''}${JSON.stringify(value)}`;
    if (seen.has(value)) return `@${seen.get(value)}`;
    seen.set(value, seen.size);
    const parts =
      Symbol.iterator in value
        ? [...value].map(text)
        : Object.keys(value)
            .sort()
            .map((key) => `${key}: ${text(value[key])}`);
    return `${Object.getPrototypeOf(value)?.constructor.name}(${parts.join(', ')})`;
  };
  return text(root);
}

/** Fields that wait may report in any order, and so a null may come before or after the object that holds it. */
async function withChanges(way, body, target) {
  let changes = [];
  const entity = await way.write(body, target, { onChanges: (all) => (changes = all) });
  return [
    entity,
    changes
      .filter(({ from, to }) => from !== undefined || to !== null)
      .map(show)
      .sort(),
  ];
}

const outcomeOf = (promise) =>
  promise.then(show, (error) => `failed: ${error.name} ${error.code} ${error.message}`);
const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );
// What a WeakRef holds can be collected only between two turns of the event loop.
const check = (...args) => fc.assert((fc.asyncProperty as any)(...args).afterEach(tick), parameters);

it(
  'gives one outcome on both synthesizers, sync or async, errors and paths included',
  () =>
    check(rolls, rolls, rolls, junk, async (mapping, data, sent, junk) => {
      const { shape, ways, stored } = scenario(mapping, data);
      const { body, risks } = randomBody(shape, new Dice(sent), junk, false);
      // A body is a tree. Written onto a cycle, two of its objects meet in one entity, and the later one wins.
      const calls = [
        (way) => way.read(stored().entity),
        (way) => way.write(body, stored(false).entity),
        (way) => way.write(body, shape.Entity),
        (way) => withChanges(way, body, stored(false).entity),
        (way) => withChanges(way, body, shape.Entity),
      ];
      for (const call of calls) {
        const expected = await outcomeOf(call(ways[3]));
        // The compiled way goes twice, since its inline caches are empty the first time.
        for (const way of [...ways, ways[0]]) {
          const outcome = await outcomeOf(call(way));
          // Adapters that wait run side by side, so of several faults any may be met first.
          if (way.waits && risks > 1 && expected.startsWith('failed'))
            assert.match(outcome, /^failed: TransferError/);
          else assert.equal(outcome, expected);
        }
      }
    }),
  TIMEOUT,
);

it(
  'leaves the graph as it was when any adapter call or setter fails',
  () =>
    check(rolls, rolls, rolls, async (mapping, data, sent) => {
      const { shape, hooks, way, stored } = scenario(mapping, data);
      const { body } = randomBody(shape, new Dice(sent), [], false);
      for (let failAt = 0, injected = true; injected; failAt++) {
        const { entity } = stored();
        const before = fingerprint(entity);
        let calls = 0;
        hooks.setter = hooks.adapter = () => assert.notEqual(calls++, failAt);
        const failure = await failureOf(way.write(body, entity));
        injected = calls > failAt;
        if (way.waits) await tick();
        if (failure)
          assert.ok(failure instanceof GedaError && before.isStill(), `after call ${failAt}: ${failure}`);
      }
    }),
  TIMEOUT,
);

it(
  'finds no change in a DTO that was just read, nor in a second write of keyed items',
  () =>
    check(rolls, rolls, rolls, async (mapping, data, sent) => {
      const { shape, way, stored } = scenario(mapping, data, true);
      const { entity } = stored();
      const [before, changes] = [show(entity), []];
      const result = await way.write(await way.read(entity), entity, {
        onChanges: (all) => changes.push(...all),
      });
      assert.deepEqual(changes, []);
      assert.equal(show(result), before);

      const { body } = randomBody(shape, new Dice(sent), [], true);
      const once = await way.write(body, stored(false).entity).catch(() => undefined);
      if (once === undefined) return;
      const shown = show(once);
      assert.equal(show(await way.write(body, once)), shown);
    }),
  TIMEOUT,
);

it(
  'takes any JSON as a body: it blames the sender or succeeds, and touches nothing that it should not',
  () =>
    check(rolls, rolls, rolls, junk, async (mapping, data, sent, junk) => {
      const { shape, way, stored } = scenario(mapping, data);
      for (const body of [randomBody(shape, new Dice(sent), junk, false).body, ...junk]) {
        const { entity, guarded } = stored();
        const [source, before] = [fingerprint(body), fingerprint(entity)];
        const failure = await failureOf(way.write(sent[0] % 2 ? deepFreeze(body) : body, entity));
        if (failure)
          assert.ok(
            failure instanceof GedaError && SENDERS_FAULT.includes(failure.code) && before.isStill(),
            failure.cause ?? failure,
          );
        assert.ok(source.isStill(), 'the source was changed');
        for (const { owner, name, value } of guarded) assert.equal(owner[name], value, `${name} was changed`);
      }
    }),
  TIMEOUT,
);
