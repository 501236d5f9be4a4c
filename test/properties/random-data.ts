import type { Dice } from './dice.js';
import { Stored } from './random-mapping.js';

export const STORED = [1, 2, 3].map((id) => new Stored(id));

const IDS = [1, 2, 3, 4];
const DEEPEST = 3;

const idsFor = (dice: Dice, depth) =>
  depth >= DEEPEST ? [] : dice.oneIn(2) ? IDS.slice(0, 2) : dice.some(IDS);

function containerOf(field, items, asMap, asSet) {
  const entries = items.map((item) => (field.kind === 'keyMap' ? [item, 'value'] : [item?.id, item]));
  if (field.kind === 'keyMap') return new Map(entries);
  if (asMap === undefined) return asSet ? new Set(items) : items;
  return asMap ? new Map(entries) : Object.fromEntries(entries);
}

/** A stored graph for a shape. `guarded` lists each object with the properties that no write may change. */
export function randomEntity(root, dice: Dice, cyclic) {
  const guarded = [];
  let serial = 0;

  function valueFor(field, depth, open) {
    const { kind, conversion, shape } = field;
    if (kind === 'value') {
      const values = { date: new Date(dice.below(3)), number: dice.below(3), clone: [dice.below(3)] };
      return values[conversion] ?? dice.pick('x', 'y', 0);
    }
    if (kind === 'values') return dice.oneIn(3) ? new Set(dice.some([1, 2, 3])) : dice.some([1, 2, 3]);
    if (kind === 'version') return 1;
    if (kind === 'joined') return dice.some(STORED).map((link) => ({ link, weight: serial++ }));
    if (kind === 'reference' || kind === 'parent') return dice.pick(...STORED);
    if (kind === 'references' || kind === 'projection') return dice.some(STORED);
    if (kind === 'nested') {
      const earlier = open.find((candidate) => candidate.shape === shape);
      // No cycle can be built through a constructor.
      if (cyclic && earlier && dice.oneIn(2) && !open.some((candidate) => candidate.shape.immutable))
        return earlier.entity;
      return depth >= DEEPEST ? null : build(shape, 1, depth + 1, open);
    }
    const items = idsFor(dice, depth).map((id) => build(shape, id, depth + 1, open));
    return containerOf(field, items, kind === 'map' ? dice.oneIn(2) : undefined, dice.oneIn(4));
  }

  function build(shape, id, depth, open) {
    const entity = new (shape.subtypes ? dice.pick(...shape.subtypes).entity : shape.Entity)();
    Object.assign(entity, { id, part: 'p', secret: serial++, hidden: id === 4 });
    guarded.push([entity, 'secret']);
    for (const field of shape.fields.filter(({ kind }) => kind !== 'key' && kind !== 'virtual')) {
      const steps = field.path.map((name, index) => (index === 0 ? (shape.slots[name] ?? name) : name));
      const last = steps.pop();
      const owner = steps.reduce(
        (at, step) => at && (step in at ? at[step] : (at[step] = dice.oneIn(3) ? null : {})),
        entity,
      );
      if (!owner) continue;
      if (field.readOnly) guarded.push([owner, last]);
      const state = dice.below(8);
      if (state < 7) owner[last] = state < 6 ? valueFor(field, depth, [...open, { shape, entity }]) : null;
    }
    return shape.immutable ? Object.freeze(entity) : entity;
  }

  const entity = build(root, 1, 0, []);
  return { entity, guarded: guarded.map(([owner, name]) => ({ owner, name, value: owner[name] })) };
}

/** A plain body for a shape. Now and then a value is one of `junk`. `risks` counts what may be refused. */
export function randomBody(root, dice: Dice, junk, keyed) {
  let risks = 0;
  const risky = (value) => (risks++, value);
  const key = (field) => (dice.oneIn(16) ? (field.onMissing === 'null' ? 9 : risky(9)) : dice.pick(1, 2, 3));
  const orJunk = (make) =>
    junk.length > 0 && dice.oneIn(20)
      ? ((risks += 2), JSON.parse(JSON.stringify(dice.pick(...junk))))
      : make();

  function valueFor(field, depth) {
    const { kind, conversion, shape, options } = field;
    if (kind === 'value' || kind === 'virtual' || kind === 'projection') {
      const values = {
        date: new Date(dice.below(3)).toISOString(),
        number: ` ${dice.below(3)}`,
        adapter: '<z>',
      };
      return values[conversion] ?? dice.pick('x', 'z', [1]);
    }
    if (kind === 'reference') return key(field);
    if (kind === 'parent') return { id: key(field), name: 'ignored' };
    if (kind === 'version') return keyed ? undefined : risky(dice.oneIn(4) ? 2 : 1);
    if (kind === 'references' || kind === 'joined' || kind === 'values') return dice.some([1, 2, 3]);
    if (kind === 'nested') return depth >= DEEPEST ? null : build(shape, 1, depth + 1);
    const ids = idsFor(dice, depth).filter((id) => !keyed || id !== 4);
    if (!keyed && kind === 'collection' && dice.oneIn(4)) ids.push(dice.pick(undefined, risky(1)));
    if (options.maxItems < ids.length) risks++;
    if (options.onUnknownKey === 'reject') risks += ids.length;
    const items = ids.map((id) => orJunk(() => build(shape, id, depth + 1)));
    return containerOf(field, items, kind === 'collection' ? undefined : false, false);
  }

  function build(shape, id, depth) {
    const body: any = { id, part: 'p', secret: 'mine', hidden: true, first: 1 };
    if (shape.subtypes)
      Object.assign(body, {
        type: depth === 0 ? undefined : orJunk(() => dice.pick('first', 'second')),
      });
    for (const field of shape.fields) {
      if (field.kind === 'key') body[field.name] = orJunk(() => body[field.name]);
      else if (!dice.oneIn(4)) body[field.name] = dice.oneIn(8) ? null : orJunk(() => valueFor(field, depth));
    }
    return body;
  }

  const body = orJunk(() => build(root, 1, 0));
  return { body, risks };
}
