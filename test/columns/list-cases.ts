import { expect } from '@jest/globals';
import { DtoRepository } from 'nestjs-geda/core';
import { json } from '../support/helpers.js';
import type { Column } from './column.js';
import { STYLES } from './specimens.js';

const FIRST = 10;

/** Each value stands in two rows, and null in one. The moments that no body can make differ by microseconds. */
function cellsOf({ values: { samples, seeded = [] } }: Column): string[] {
  const fine = seeded
    .filter((sql) => sql.endsWith("456'"))
    .flatMap((sql) => [sql.replace("456'", "457'"), sql]);
  return [...samples.slice(0, 3).map(([, sql]) => sql), ...fine];
}

/** A moment stands for its whole millisecond. */
const wholeOf = (value) =>
  typeof value === 'string' ? value.replace(/( \d\d:\d\d:\d\d\.\d{3})\d+/, '$1') : value;

export async function fillForLists(columns: Column[], execute) {
  const rows = Array.from({ length: 7 }, (_, at) => {
    const cells = columns.map((column) => (at === 3 ? 'NULL' : cellsOf(column)[at % cellsOf(column).length]));
    return `(${FIRST + at}, ${cells})`;
  });
  await execute('DELETE FROM specimen');
  await execute(`INSERT INTO specimen (id, ${columns.map(({ name }) => name)}) VALUES ${rows}`);
}

/** Scrolls by a column in the order that SQL gives, and finds the rows that show each of its values. */
export async function expectToList(column: Column, { support, entities, execute }, scrollsByBytes) {
  const { name } = column;
  const specimens = new DtoRepository<any>(support, STYLES['@DtoField()'](entities.specimen, [column]));
  const idsOf = (rows) => rows.map(({ id }) => Number(id));
  const all = json((await specimens.find()).items);
  const shown = (id) => all.find((it) => it.id === id)[name];

  const canScroll = scrollsByBytes || column.sql !== 'bytea';
  if (!canScroll) await expect(specimens.scroll({ orderBy: name })).rejects.toThrow('cannot scroll by bytes');
  for (const sign of canScroll ? ['', '-'] : []) {
    const seen = [];
    for (let after; after !== null && seen.length < 20;) {
      const page = await specimens.scroll({ orderBy: sign + name, take: 2, after });
      seen.push(...idsOf(page.items));
      after = page.next;
    }
    const sorted = idsOf(
      await execute(`SELECT id FROM specimen ORDER BY ${name} IS NULL, ${name} ${sign && 'DESC'}, id`),
    );
    expect([sign, seen.toSorted(), seen.map(shown)]).toEqual([sign, idsOf(all), sorted.map(shown)]);
  }

  for (const value of new Set(all.map((it) => it[name]).filter((it) => typeof it !== 'object'))) {
    const equal = idsOf(all.filter((it) => wholeOf(it[name]) === wholeOf(value)));
    const found = async (ending) =>
      idsOf((await specimens.find({ filter: { [name + ending]: value } })).items);
    expect([value, await found(''), await found('.ne')]).toEqual([
      value,
      equal,
      idsOf(all).filter((id) => !equal.includes(id)),
    ]);
  }
}
