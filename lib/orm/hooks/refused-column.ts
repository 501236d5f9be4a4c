import type { ColumnModel } from '../../entity-model/entity-model.js';
import { spellingsOf } from '../../entity-model/key-spellings.js';
import { textOfKey } from '../../entity-model/keys.js';
import type { RowChanges } from '../changes/row-changes.js';
import type { WriteRecord } from '../changes/write-record.js';
import { wordsOf } from '../connection/database-errors.js';

/** The column in which `beforeSave` has put the value that the database refuses, as far as that can be told. */
export function refusedHookColumn(
  error: unknown,
  changes: RowChanges,
  record: WriteRecord,
): string | undefined {
  const words = wordsOf(error)
    .map((text) =>
      text
        .trim()
        .split(/\n| - /)
        .at(-1),
    )
    .join(' ');
  const set = [...changes.rows.values()].flatMap((row) =>
    [...row.columns].flatMap(([{ property, path }, value]) => {
      const { byHook } = record.originOf(row, path);
      return byHook !== undefined && property.kind === 'column' ? { byHook, property, value } : [];
    }),
  );
  const isNamed = ({ name, databaseNames = [] }: ColumnModel): boolean =>
    [name, ...databaseNames].some((own) => `_${words.replace(/\W+/g, '_')}_`.includes(`_${own}_`));
  return (
    set.find(({ property, value }) => !canHold(property, value)) ??
    set.find(({ property }) => isNamed(property))
  )?.byHook;
}

function canHold(column: ColumnModel, value: unknown): boolean {
  if (value === null || column.isArray || column.transformed) return true;
  const { type, length = Infinity, range, precision = Infinity, scale = 0 } = column;
  if (type === 'text')
    return typeof value !== 'string' || ([...value].length <= length && !value.includes('\0'));
  if (type === 'decimal' || type === 'float')
    return Math.abs(Number(textOfKey(value))) < (type === 'float' ? Infinity : 10 ** (precision - scale));
  if (type === 'day' || type === 'timestamp') return !Number.isNaN(new Date(value as string).getTime());
  const [spelling] = spellingsOf(column, value);
  return (
    spelling !== undefined &&
    (!range || (BigInt(spelling as number) >= range.min && BigInt(spelling as number) <= range.max))
  );
}
