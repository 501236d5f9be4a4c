import type { Dice } from '../properties/dice.js';

/** JSON values of every type. None is a text that could be read as a number, a boolean or a date. */
export const ODD_VALUES = [
  null,
  true,
  0,
  1.5,
  -3,
  2 ** 31,
  1e30,
  'x',
  'y'.repeat(41),
  [],
  [1],
  ['x'],
  [null],
  [{}],
  {},
  { id: 1 },
];

/** A copy of a body in which a few values, at any depth, are replaced, removed or added. */
export function mutated(body, dice: Dice, values: unknown[] = ODD_VALUES) {
  const root = { body: JSON.parse(JSON.stringify(body)) };
  const places = [];
  const visit = (owner) =>
    Object.keys(owner).forEach((key) => {
      places.push([owner, key]);
      if (typeof owner[key] === 'object' && owner[key] !== null) visit(owner[key]);
    });
  visit(root);
  for (let left = dice.below(3); left > 0; left--) {
    const [owner, key] = dice.pick(...places);
    const change =
      owner === root || Array.isArray(owner)
        ? 'replace'
        : dice.pick('replace', 'replace', 'remove', 'remove', 'add');
    if (change === 'remove') delete owner[key];
    else owner[change === 'add' ? `${key}s` : key] = JSON.parse(JSON.stringify(dice.pick(...values)));
  }
  return root.body;
}
