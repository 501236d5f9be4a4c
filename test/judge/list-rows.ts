import type { Dice } from '../properties/dice.js';
import { dialect } from '../support/database-server.js';
import { isShown, keyCells, linkTo, randomRows } from './rows.js';
import { foreignKeyOf, KEYS, toOnesOf } from './schema.js';
import { joinSidesOf } from './tables.js';
import { drawOwners } from './tenants.js';

const BOOKS = 9;

/** Every collation puts these texts in one order. The rows' SQL cannot have a backslash on MariaDB. */
export const VALUES = {
  text: ['', '7Up', 'admin', 'news', 'newsroom', 'p50%', 'q_x', ...(dialect === 'mariadb' ? [] : ['r\\s'])],
  int: [-1, 0, 1, 2, 10],
  // Prisma on SQLite takes the type of a column from its first value, unless it has made the table itself.
  decimal: [-0.5, 1.1, 2.5, 30.25],
  day: ['1990-05-17', '2026-01-01', '2026-01-02'],
};

/** Rows with enough books to page through, and with many ties and nulls. */
export function rowsToList(schema, dice: Dice, can) {
  const rows = randomRows(schema, dice, can);
  const { root } = schema;
  const books = rows[root.name];
  const [links, chapters] = ['links', 'many'].map((kind) => root.relations.find((it) => it.kind === kind));
  const [own, other] = joinSidesOf(root, links);
  while (books.length < BOOKS) {
    const book = { ...books[0], ...keyCells(root, books.length + 1) };
    for (const link of toOnesOf(root)) {
      const free = rows[link.target.name].filter(
        (it) => link.nullable || can.showRowsOfHiddenRows || isShown(it),
      );
      Object.assign(
        book,
        linkTo(link, link.exclusive || (link.nullable && dice.oneIn(4)) ? undefined : dice.pick(...free)),
      );
    }
    if (root.softDelete) book.deleted_at = dice.oneIn(5) ? true : null;
    for (const tag of dice.some(rows[links.target.name]))
      rows[links.table].push({ ...linkTo(own, book), ...linkTo(other, tag) });
    books.push(book);
  }
  for (const chapter of rows[chapters.target.name].slice(2))
    Object.assign(chapter, linkTo(chapters.target.parent, dice.pick(...books.filter(isShown))));
  for (const table of schema.tables)
    for (const row of rows[table.name]) {
      for (const { name, type, required } of table.columns.filter((it) => it.type in VALUES))
        row[name] = !required && dice.oneIn(4) ? null : dice.pick(...VALUES[type]);
      if (table.address) row.address_city = dice.pick(null, ...VALUES.text.slice(0, 4));
    }
  drawOwners(schema, rows, dice, true);
  // Most books are the caller's, or there would be little to sort.
  if (root.owner) for (const book of books) if (!dice.oneIn(4)) book.tenant = 1;
  return rows;
}

/** Another client, who deletes books and adds copies of them between two pages. */
export function otherWriter({ schema: { root }, tables, database: { execute } }, books, dice: Dice) {
  const [{ name: key }] = KEYS[root.key];
  const unique = toOnesOf(root).flatMap((link) => (link.exclusive ? foreignKeyOf(link) : []));
  const copied = tables
    .find(({ name }) => name === root.name)
    .columns.filter(({ name }) => name !== key && !unique.some((it) => it.name === name))
    .map(({ name }) => `"${name}"`);
  const spelt = (value) => (typeof value === 'number' ? value : `'${value}'`);
  // MySQL takes 0 for the next serial key.
  const first = root.key === 'serial' ? -1 : 0;
  const present = books.map((book) => book[key]);
  const [deleted, added] = [[], []];
  return {
    deleted,
    added,
    /** `last` is the key that the cursor stands on. */
    async meddle(last) {
      if (present.length > 0 && added.length < 4 && dice.oneIn(2)) {
        // Some sort before the stored keys, and some after them.
        const made = keyCells(root, added.length === 1 ? first : 20 + added.length)[key];
        await execute(
          `INSERT INTO "${root.name}" ("${key}", ${copied}) SELECT ${spelt(made)}, ${copied} FROM "${root.name}" WHERE "${key}" = ${spelt(dice.pick(...present))}`,
        );
        added.push(made);
      }
      const doomed = dice.pick(last, dice.pick(...present), undefined);
      if (!present.includes(doomed)) return;
      await execute(`DELETE FROM "${root.name}" WHERE "${key}" = ${spelt(doomed)}`);
      deleted.push(...present.splice(present.indexOf(doomed), 1));
    },
  };
}
