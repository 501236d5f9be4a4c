import type { Dice } from '../properties/dice.js';
import { json } from '../support/helpers.js';
import { randomBody } from './body.js';
import { keyCells, keyOf } from './rows.js';
import { KEYS } from './schema.js';

// The calls besides create, patch and replace. Each gives what `expectedRows` needs to know, and `run(books, options)`.

const MISSING = 9;

function linking(call) {
  return ({ schema: { root }, rows, key, dice }) => {
    const relation = dice.pick(
      ...root.relations.filter(({ kind, target }) => kind !== 'one' && target.key !== 'inParent'),
    );
    const { name, target, hasRows } = relation;
    const named = [...dice.some(rows[target.name]), ...(dice.oneIn(6) ? [keyCells(target, MISSING)] : [])];
    const keys = named.map((row) => keyOf(target, row));
    const path = hasRows ? `${name}.${target.name}` : name;
    return { call, relation, body: keys, run: (books, options) => books[call](key, path, keys, options) };
  };
}

const CALLS = {
  link: linking('link'),
  unlink: linking('unlink'),

  delete: ({ key }) => ({ call: 'delete', body: [0], run: (books) => books.delete(key) }),

  deleteMany({ rows, dice }) {
    const places = dice.some([0, 1]);
    const filter = { title: places.map((at) => rows.book[at].title) };
    return { call: 'delete', body: places, run: (books) => books.deleteMany({ filter }) };
  },

  upsert({ schema: { root }, rows, dto, key, dice }) {
    const cells = dice.oneIn(2) ? keyCells(root, MISSING) : undefined;
    const [call, set] = [cells ? 'create' : 'patch', dice.oneIn(2) ? { section: 'decided' } : undefined];
    const body = randomBody(dto, rows, dice, call);
    if (cells) delete body[KEYS[root.key][0].name];
    const run = (books, options) =>
      books.upsert(cells ? keyOf(root, cells) : key, json(body), { ...options, set });
    return { call, body, set, keyCells: cells, run };
  },

  createMany({ rows, dto, dice }) {
    const body = [10, 50].map((serial) => randomBody(dto, rows, dice, 'create', serial));
    return { call: 'createMany', body, run: (books, options) => books.createMany(json(body), options) };
  },
};

export function randomLifeCall(schema, rows, dto, key, dice: Dice) {
  const name = dice.pick(...Object.keys(CALLS));
  return { name, ...CALLS[name]({ schema, rows, dto, key, dice }) };
}
