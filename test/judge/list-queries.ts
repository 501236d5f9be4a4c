import type { Dice } from '../properties/dice.js';
import type { Leaf } from './list-mapping.js';
import type { Condition } from './list-oracle.js';
import { VALUES } from './list-rows.js';

const PARTS = ['new', 'NEWS', 'room', 'uP', 'a', 'k', 'm1', '%', '_', 'q_', '\\', '!', "'", 'zzz'];

/** Values that no row has, or that its column could not hold. */
const STRANGERS = {
  text: ['mm', 'z'.repeat(50)],
  int: [5, 1.5, 2 ** 40, -(2 ** 40)],
  decimal: [1.105, 1e12],
  day: ['2000-02-29'],
};

const valuesAt = (held, [next, ...rest]: string[]) =>
  Array.isArray(held)
    ? held.flatMap((it) => valuesAt(it, [next, ...rest]))
    : next === undefined || held === null
      ? [held]
      : valuesAt(held[next], rest);

function randomCondition({ name, type, isSearchable }: Leaf, dtos, dice: Dice): Condition {
  if (type === 'boolean') return { name, ending: dice.pick('', '', 'ne'), value: dice.oneIn(2) };
  const present = valuesAt(dtos, name.split('.')).filter((it) => it !== null);
  const some = () =>
    dice.pick(...(present.length > 0 && !dice.oneIn(4) ? present : dice.pick(VALUES, STRANGERS)[type]));
  const ending = dice.pick(
    '',
    '',
    'ne',
    'ne',
    'gt',
    'gte',
    'lt',
    'lte',
    'null',
    ...(isSearchable ? ['contains', 'startsWith'] : []),
  );
  if (ending === 'null') return { name, ending, value: dice.oneIn(2) };
  if (ending === 'contains' || ending === 'startsWith') return { name, ending, value: dice.pick(...PARTS) };
  const isArray = ['', 'ne'].includes(ending) && dice.oneIn(2);
  return { name, ending, value: isArray ? Array.from({ length: dice.below(4) }, some) : some() };
}

/** A query whose values are mostly among those of the DTOs, so that it parts them. */
export function randomQuery(leaves: Leaf[], dtos, dice: Dice) {
  const first = dice.pick(...leaves);
  // A further condition often goes through the same list.
  const near = leaves.filter(({ name }) => name.split('.')[0] === first.name.split('.')[0]);
  const drawn = Array.from({ length: dice.pick(0, 1, 1, 1, 2, 2, 3) }, (_, at) =>
    randomCondition(at === 0 ? first : dice.pick(...dice.pick(near, leaves)), dtos, dice),
  );
  const byName = new Map(drawn.map((it) => [it.ending ? `${it.name}.${it.ending}` : it.name, it]));
  const searchable = leaves.filter((it) => it.isSearchable).map(({ name }) => name);
  const search = dice.oneIn(4)
    ? {
        text: Array.from({ length: dice.pick(0, 1, 1, 2) }, () => dice.pick(...PARTS)).join(' '),
        fields: [...new Set([1, 2, 3].map(() => dice.pick(...searchable)))],
      }
    : undefined;
  const sortable = leaves.filter(({ isListed, type }) => !isListed && type !== 'boolean');
  const sorted = [...new Set(Array.from({ length: dice.below(4) }, () => dice.pick(...sortable)))];
  const orderBy = sorted.map(({ name }) => dice.pick('', '-') + name);
  const filter = Object.fromEntries([...byName].map(([name, { value }]) => [name, value]));
  return {
    conditions: [...byName.values()],
    search,
    sortsByRelated: sorted.some(({ isRelated }) => isRelated),
    options: { filter, search, orderBy, nulls: dice.pick(undefined, 'first', 'last') },
  };
}
