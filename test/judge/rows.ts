import type { Dice } from '../properties/dice.js';
import { fitToIndexes } from './constraints.js';
import { foreignKeyOf, KEYS, slugOf, toOnesOf } from './schema.js';
import { joinSidesOf } from './tables.js';

const COUNTS = { book: 2, chapter: 4, note: 4 };

/** The cells in which a row points at another, or at none. */
export const linkTo = (relation, row) =>
  Object.fromEntries(foreignKeyOf(relation).map(({ name, pointsAt }) => [name, row?.[pointsAt] ?? null]));

export const pointsAt = (row, relation, target) =>
  foreignKeyOf(relation).every(({ name, pointsAt }) => row[name] === target[pointsAt]);

export const isShown = (row) => !row.deleted_at;

/** The row that a to-one relation points at, soft-deleted or not. */
export const linkedRow = (rows, row, relation) =>
  rows[relation.target.name].find((target) => pointsAt(row, relation, target));

/** The rows that a list holds and a query shows. */
export function membersOf(rows, table, row, relation) {
  const { kind, target } = relation;
  // A join row shows its key, whatever has become of the row that it points at.
  const shown = rows[target.name].filter((it) => relation.hasRows || isShown(it));
  if (kind === 'many') return shown.filter((child) => pointsAt(child, target.parent, row));
  const [own, other] = joinSidesOf(table, relation);
  return shown.filter((it) =>
    rows[relation.table].some((link) => pointsAt(link, own, row) && pointsAt(link, other, it)),
  );
}

/** A row's key as a body has it. */
export function keyOf(table, row) {
  const parts = KEYS[table.key].map(({ name }) => [name, row[name]]);
  return parts.length === 1 ? parts[0][1] : Object.fromEntries(parts);
}

export function keyCells(table, number) {
  const cells = {
    id: number,
    code: `k${number}`,
    area: 1 + (number % 2),
    mark: `m${number >> 1}`,
    place: number,
  };
  return Object.fromEntries(KEYS[table.key].map(({ name }) => [name, cells[name]]));
}

export function randomValue(type, dice: Dice) {
  return {
    int: () => dice.below(3),
    text: () => dice.pick('admin', 'news', ''),
    decimal: () => dice.pick(1.1, 2, 30.25),
    day: () => dice.pick('1990-05-17', '2026-01-01'),
    json: () => dice.pick({ x: 1, y: 'kept' }, { y: 'kept' }),
  }[type]();
}

/** Rows for every table. The first book is the one to write. */
export function randomRows(schema, dice: Dice, can) {
  const rows = {};
  for (const table of schema.tables) {
    const own = (rows[table.name] = []);
    for (let number = 1; number <= (COUNTS[table.name] ?? 3); number++) {
      const row: any = keyCells(table, number);
      for (const { name, type } of table.columns) row[name] = dice.oneIn(5) ? null : randomValue(type, dice);
      row.title = `${table.name} ${number}`;
      if (table.address) {
        row.address_city = dice.pick('Oslo', null);
        row.address_zip = table.address.initial ? '0150' : dice.pick('0150', null);
      }
      if (table.listener) row.slug = slugOf(row);
      if (table.version) row.version = 3;
      if (table.softDelete) row.deleted_at = number > 1 && dice.oneIn(3) ? true : null;
      for (const relation of toOnesOf(table)) {
        const mayBeHidden = !relation.list && (relation.nullable || can.showRowsOfHiddenRows);
        const free = rows[relation.target.name]
          .filter((target) => mayBeHidden || isShown(target))
          .filter((target) => !relation.exclusive || !own.some((other) => pointsAt(other, relation, target)));
        const target =
          relation.list && !dice.oneIn(3)
            ? (free[dice.below(table.name === 'note' ? 2 : 1)] ?? free[0])
            : dice.pick(...free);
        Object.assign(row, linkTo(relation, relation.nullable && dice.oneIn(5) ? undefined : target));
      }
      own.push(row);
    }
    fitToIndexes(table, own);
    for (const relation of table.relations.filter(({ kind }) => kind === 'links')) {
      const [left, right] = joinSidesOf(table, relation);
      rows[relation.table] = own.flatMap((row) =>
        dice
          .some(rows[relation.target.name])
          .map((other) => ({ ...linkTo(left, row), ...linkTo(right, other) })),
      );
    }
  }
  return rows;
}
