import { is, SQL } from 'drizzle-orm';
import { ormErrors } from '../../errors/orm-messages.js';
import type { Cells } from '../../orm/tables/tables.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray } from '../../reflection/values.js';
import type { Source } from './source.js';

/** What mysql2 gives for a statement, or PlanetScale's driver. */
export function outcomeOf(result: unknown): { rows: number; insertId: unknown } {
  const { affectedRows, rowsAffected, insertId, lastInsertId } = (
    isArray(result) ? result[0] : result
  ) as Fields;
  return { rows: Number(affectedRows ?? rowsAffected), insertId: insertId ?? lastInsertId };
}

/** MySQL tells only the serial key of one new row, so the keys that Drizzle would make are made beforehand. */
export async function insertWithoutReturning(
  own: Source,
  rows: readonly Cells[],
  insert: (rows: Cells[]) => PromiseLike<unknown>,
): Promise<Cells[]> {
  const { model, columns } = own;
  const keyed = rows.map((row) => {
    const cells = { ...row };
    for (const cell of model.uniqueKeys.flat().filter((it) => cells[it] === undefined)) {
      const value: unknown = columns[cell].defaultFn?.() ?? columns[cell].default;
      if (value !== undefined && !is(value, SQL)) cells[cell] = value;
    }
    return cells;
  });
  const missingIn = (row: Cells): string[] => model.primaryKey.filter((cell) => row[cell] === undefined);
  if (keyed.every((row) => missingIn(row).length === 0)) return (await insert(keyed), keyed);
  for (const row of keyed) {
    const { insertId } = outcomeOf(await insert([row]));
    for (const cell of missingIn(row)) {
      if (!Number(insertId)) throw ormErrors.keyNotReturned(model.name, cell);
      row[cell] = own.value(cell, insertId);
    }
  }
  return keyed;
}
