import { isDeepStrictEqual } from 'node:util';

/** Each cell that differs. A version may rise only with its row, and has to when a column was written. */
export function differences(tables, { rows, edited, touched, created }: any, actual) {
  return tables.flatMap(({ name, key }) => {
    const idOf = (row) => `${name}(${key.map((column) => row[column.name])})`;
    const found = new Map<string, any>(actual[name].map((row) => [idOf(row), row]));
    const wrong = rows[name].flatMap((row) => {
      const stored = found.get(idOf(row));
      if (!found.delete(idOf(row))) return [`${idOf(row)} is missing: ${JSON.stringify(row)}`];
      const isRight = (cell) => {
        if (cell !== 'version' || !(edited?.has(row) || touched?.has(row) || created?.has(row)))
          return isDeepStrictEqual(stored[cell], row[cell]);
        return stored.version >= row.version + (edited.has(row) && !created.has(row) ? 1 : 0);
      };
      return Object.keys(row)
        .filter((cell) => !isRight(cell))
        .map(
          (cell) =>
            `${idOf(row)}.${cell} is ${JSON.stringify(stored[cell])}, not ${JSON.stringify(row[cell])}`,
        );
    });
    return [...wrong, ...[...found].map(([id, row]) => `${id} should not exist: ${JSON.stringify(row)}`)];
  });
}
