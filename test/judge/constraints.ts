import type { Dice } from '../properties/dice.js';
import { dialect } from '../support/database-server.js';
import { foreignKeyOf } from './schema.js';

// What only the repository has to get right: unique indexes, the database's defaults, and its own soft deletion.

/** Adds some of those to a schema. An index has its `columns`, and `only` the value that its rows have to have. */
export function withConstraints(schema, dice: Dice, can, { unique = true } = {}) {
  const byOption = !can.softDeleteOrphans && dice.oneIn(2);
  if (byOption) Object.assign(schema, { softDelete: 'deleted_at', can: { showRowsOfHiddenRows: true } });
  for (const table of schema.tables) {
    if (byOption) table.softDelete = table.name === 'chapter' || dice.oneIn(2);
    if (dice.oneIn(2)) table.columns.push({ name: 'tone', type: 'text', default: 'calm' });
    if (table.key === 'inParent' && dice.oneIn(2)) table.keyDefault = 7;
    if (unique && ['chapter', 'note', 'tag'].includes(table.name)) table.indexes = randomIndexes(table, dice);
  }
  return schema;
}

function randomIndexes(table, dice: Dice) {
  const parent = table.parent ? foreignKeyOf(table.parent).map(({ name }) => name) : [];
  const hasPartial = dialect !== 'mariadb';
  const indexes = [];
  if (!dice.oneIn(3)) {
    const columns = [...(dice.oneIn(4) ? [] : parent), 'seat'];
    const only = hasPartial && table.softDelete && dice.oneIn(2) ? { deleted_at: null } : undefined;
    const isDeclared = columns.length === 1 && !only && dice.oneIn(2);
    table.columns.push({ name: 'seat', type: dice.pick('int', 'text'), required: dice.oneIn(2), isDeclared });
    indexes.push({ columns, only });
  }
  if (hasPartial && parent.length > 0 && dice.oneIn(3)) {
    table.columns.push({ name: 'lead', type: 'int', required: true, default: 0 });
    indexes.push({ columns: parent, only: { lead: 1 } });
  }
  const reader = table.relations.find(({ name, nullable }) => name === 'reader' && nullable);
  if (reader && dice.oneIn(4))
    indexes.push({ columns: [...parent, ...foreignKeyOf(reader).map(({ name }) => name)] });
  return indexes;
}

export const isIndexed = ({ name }) => name === 'seat' || name === 'lead';

export const seatOf = ({ type }, number) => (type === 'int' ? number : `s${number}`);

/** The first row that has the same values as an earlier one, with the index that forbids it. */
export function firstClash(table, rows) {
  for (const index of table.indexes ?? []) {
    const seen = new Set();
    const isIn = (row) =>
      index.columns.every((name) => row[name] !== null) &&
      Object.entries(index.only ?? {}).every(([name, value]) => row[name] === value);
    const row = rows
      .filter(isIn)
      .find((it) => seen.size === seen.add(index.columns.map((name) => it[name]).join()).size);
    if (row) return { row, index };
  }
}

/** Gives drawn rows values that the indexes take. */
export function fitToIndexes(table, rows) {
  const seat = table.columns.find(({ name }) => name === 'seat');
  rows.forEach((row, at) =>
    Object.assign(row, seat && { seat: seatOf(seat, at + 1) }, 'lead' in row && { lead: 1 }),
  );
  for (let clash; (clash = firstClash(table, rows));)
    if (clash.index.only) clash.row.lead = 0;
    else
      for (const name of clash.index.columns.filter((it) => it.startsWith('reader'))) clash.row[name] = null;
}

/** Deals the seats and the lead anew among the items of a list, as a client does that reorders it. */
export function dealAgain({ fields }, items, members, dice: Dice, spareSeat) {
  const [seat, lead] = ['seat', 'lead'].map((name) => fields.find((it) => it.name === name));
  const seats = members.map((row) => row.seat);
  while (seat && seats.length < items.length + dice.below(2)) seats.push(seatOf(seat.column, spareSeat()));
  const leader = dice.below(items.length + 1);
  items.forEach((item, at) => {
    if (seat) [item.seat] = seats.splice(dice.below(seats.length), 1);
    if (lead) item.lead = Number(at === leader);
  });
}
