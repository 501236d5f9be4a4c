import type { Dice } from '../properties/dice.js';
import { json } from '../support/helpers.js';
import { isShown, linkedRow, linkTo, pointsAt, randomValue } from './rows.js';
import { randomSchema, slugOf, toOnesOf } from './schema.js';
import { joinSidesOf } from './tables.js';

// The caller is tenant 1. A table's `owner` is the path to the tenant of its rows, unless they are shared.

export function randomTenantSchema(dice: Dice, can) {
  const schema = randomSchema(dice, can);
  for (const table of schema.tables) {
    const { parent } = table;
    if (parent?.target.owner && !parent.nullable && dice.oneIn(2))
      table.owner = `parent.${parent.target.owner}`;
    else if (!dice.oneIn(4)) table.owner = 'tenant';
    if (table.owner === 'tenant') table.columns.push({ name: 'tenant', type: 'int' });
  }
  return schema;
}

/** A join row is theirs if a row on either side is. */
export function isTheirs(schema, rows, name, row) {
  const table = schema.tables.find((it) => it.name === name);
  const leadsToTheirs = (link) => isTheirs(schema, rows, link.target.name, linkedRow(rows, row, link));
  if (table === undefined)
    return joinSidesOf(
      schema.root,
      schema.root.relations.find((it) => it.table === name),
    ).some(leadsToTheirs);
  return table.owner === 'tenant'
    ? row.tenant !== 1
    : table.owner !== undefined && leadsToTheirs(table.parent);
}

/** Any row may point at any other, whoever owns them. */
export function drawOwners(schema, rows, dice: Dice, keepsDeleted) {
  for (const table of schema.tables)
    rows[table.name].forEach((row, at) => {
      if (table.owner === 'tenant') row.tenant = at > 0 && dice.oneIn(2) ? 2 : 1;
      if (table.softDelete && !keepsDeleted) row.deleted_at = null;
    });
  return rows;
}

/** The same rows, but theirs have other values and links. With `dropsSome`, some that nothing points at are gone. */
export function withOtherRowsOfTheirs(schema, original, dice: Dice, dropsSome) {
  const rows = json(original);
  const links = schema.root.relations.find(({ kind }) => kind === 'links');
  rows[links.table] = rows[links.table].filter(
    (row) => !isTheirs(schema, rows, links.table, row) || dice.oneIn(2),
  );
  const pointers = [
    ...schema.tables.flatMap((table) => toOnesOf(table).map((link) => [table.name, link])),
    ...joinSidesOf(schema.root, links).map((side) => [links.table, side]),
  ];
  for (const table of schema.tables.toReversed()) {
    const isNamed = (row) =>
      pointers.some(
        ([name, link]) => link.target === table && rows[name].some((it) => pointsAt(it, link, row)),
      );
    for (const row of rows[table.name].filter((it) => isTheirs(schema, rows, table.name, it))) {
      for (const { name, type } of table.columns.filter((it) => it.name !== 'tenant'))
        row[name] = randomValue(type, dice);
      row.title = dice.pick('a secret', 'z secret');
      if (table.address) row.address_city = 'Elsewhere';
      if (table.listener) row.slug = slugOf(row);
      if (table.version) row.version = 5;
      const isFree = (link) =>
        !link.exclusive && (link !== table.parent || (table.owner === 'tenant' && table.key !== 'inParent'));
      for (const link of toOnesOf(table).filter(isFree))
        Object.assign(row, linkTo(link, dice.pick(...rows[link.target.name].filter(isShown))));
      if (dropsSome && !isNamed(row) && dice.oneIn(2))
        rows[table.name].splice(rows[table.name].indexOf(row), 1);
    }
  }
  return rows;
}
