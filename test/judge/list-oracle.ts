import { dialect } from '../support/database-server.js';

// What a query has to give, worked out from all the DTOs alone.

const lower = (text) => text.toLowerCase();
const among = (value, wanted) => [wanted].flat().includes(value);
const unlessNull = (test) => (value, wanted) => value !== null && test(value, wanted);

const ENDINGS = {
  '': unlessNull(among),
  ne: (value, wanted) => !among(value, wanted),
  gt: unlessNull((value, bound) => value > bound),
  gte: unlessNull((value, bound) => value >= bound),
  lt: unlessNull((value, bound) => value < bound),
  lte: unlessNull((value, bound) => value <= bound),
  null: (value, wanted) => (value === null) === wanted,
  contains: unlessNull((value, part) => lower(value).includes(lower(part))),
  startsWith: unlessNull((value, start) => lower(value).startsWith(lower(start))),
};

export interface Condition {
  name: string;
  ending: string;
  value: unknown;
}

/** Conditions through one list have to hold for one item. Below a null object, each value is null and each list empty. */
function meets(held, conditions: Condition[], listed: Set<string>, path = '') {
  return (listed.has(path) ? (held ?? []) : [held]).some((item) =>
    meetsItself(item, conditions, listed, path),
  );
}

function meetsItself(held, conditions: Condition[], listed: Set<string>, path) {
  if (conditions[0]?.name === path)
    return conditions.every(({ ending, value }) => ENDINGS[ending](held, value));
  const prefix = path && `${path}.`;
  const nextOf = ({ name }) => name.slice(prefix.length).split('.')[0];
  return [...new Set(conditions.map(nextOf))].every((next) =>
    meets(
      held?.[next] ?? null,
      conditions.filter((it) => nextOf(it) === next),
      listed,
      prefix + next,
    ),
  );
}

/** `listed` has the names of the DTO's lists. */
export function isWanted(dto, { conditions, search }, listed: Set<string>) {
  const occurs = (word) =>
    search.fields.some((name) => meets(dto, [{ name, ending: 'contains', value: word }], listed));
  return meets(dto, conditions, listed) && (search?.text.split(' ').filter(Boolean) ?? []).every(occurs);
}

/** Compares two DTOs. Without `nulls`, PostgreSQL has null after every value, and the others before. */
export function comparing(orderBy: string[], nulls?) {
  const valueOf = (dto, name) => name.split('.').reduce((held, step) => held?.[step] ?? null, dto);
  return (one, other) => {
    for (const term of orderBy) {
      const direction = term.startsWith('-') ? -1 : 1;
      const [left, right] = [one, other].map((dto) => valueOf(dto, term.replace('-', '')));
      if (left === right) continue;
      if (left !== null && right !== null) return left < right ? -direction : direction;
      const areLast = nulls ? nulls === 'last' : (dialect === 'postgres') === direction > 0;
      return (left === null) === areLast ? 1 : -1;
    }
    return 0;
  };
}
