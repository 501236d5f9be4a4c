import type { ColumnModel } from '../../entity-model/entity-model.js';
import { spellingsOf } from '../../entity-model/key-spellings.js';
import { type KeyValues, textOfKey } from '../../entity-model/keys.js';
import { hasForeignCharacters, isDataException } from '../../entity-model/sql-types.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { rowFailures } from '../../errors/row-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import { inChunks } from '../../reflection/lists.js';

/** The columns whose values identify the rows of one entity, and the means to ask for them. */
export interface KeyQuery {
  readonly entity: string;
  readonly paths: readonly string[];
  readonly columns: readonly ColumnModel[];
  /** How many keys one query may carry. */
  readonly chunkSize: number;
  find(keys: readonly KeyValues[]): Promise<object[]>;
  valuesIn(entity: object): KeyValues;
}

/** The values to send, under the token of the stored key that they stand for. */
type Wanted = Map<string, Map<string, KeyValues>>;

const SEPARATOR = '\0';
/** Finding such keys among good ones takes a query for each, so a body with very many is refused. */
const MOST_REFUSALS = 64;

/** Fetches the entity that each key names. The result has them in the keys' order, with gaps. */
export async function fetchByKeys(
  query: KeyQuery,
  keys: readonly KeyValues[],
): Promise<(object | undefined)[]> {
  const wanted: Wanted = new Map();
  const tokens = keys.map((key) => {
    const token = tokenOf(query, key);
    if (token === undefined) return undefined;
    const spellings = getOrCreate(wanted, token, () => new Map<string, KeyValues>());
    for (const values of allSpellings(query.columns, key)) spellings.set(joined(values), values);
    return token;
  });
  const found = await match(query, wanted);
  return tokens.map((token) => (token === undefined ? undefined : found.get(token)));
}

/** A text that is the same for a key and for the stored values that equal it, if the columns can hold it. */
function tokenOf({ columns }: KeyQuery, key: KeyValues): string | undefined {
  const canonical = columns.map((column, index) => spellingsOf(column, key[index]).at(0));
  return canonical.includes(undefined) ? undefined : joined(canonical);
}

function joined(values: KeyValues): string {
  return values.map(textOfKey).join(SEPARATOR);
}

/** The ORM applies a column's own conversion itself, so such a key is sent as it came. */
function allSpellings(columns: readonly ColumnModel[], key: KeyValues): KeyValues[] {
  return columns.reduce<KeyValues[]>(
    (heads, column, index) => {
      const spellings = column.toDatabase ? [key[index]] : spellingsOf(column, key[index]);
      return heads.flatMap((head) => spellings.map((value) => [...head, value]));
    },
    [[]],
  );
}

/**
 * A collation may ignore letter case or padding. A row that nobody asked for in its own spelling proves that it
 * does; where somebody did, the other spellings are asked for again without that one.
 */
async function match(query: KeyQuery, wanted: Wanted): Promise<Map<string, object>> {
  const rows = await load(query, wanted);
  const missing = [...wanted].filter(([token]) => !rows.has(token));
  if (missing.length === 0) return rows;
  const folded = new Map([...rows].map(([stored, row]) => [fold(stored), { stored, row }]));
  const doubtful: Wanted = new Map();
  for (const [token, values] of missing) {
    const near = folded.get(fold(token));
    if (near === undefined) continue;
    if (wanted.has(near.stored)) doubtful.set(token, values);
    else rows.set(token, near.row);
  }
  return doubtful.size === 0 ? rows : new Map([...(await match(query, doubtful)), ...rows]);
}

function fold(token: string): string {
  const parts = token.toLowerCase().split(SEPARATOR);
  return parts.map((part) => part.trimEnd()).join(SEPARATOR);
}

async function load(query: KeyQuery, wanted: Wanted): Promise<Map<string, object>> {
  const keys = [...wanted.values()].flatMap((spellings) => [...spellings.values()]);
  const rows = new Map<string, object>();
  const refusals = { left: MOST_REFUSALS };
  for (const some of inChunks(keys, query.chunkSize)) {
    for (const answer of await ask(query, some, refusals)) {
      const seen = new Set<string>();
      for (const row of answer) {
        const token = tokenOf(query, query.valuesIn(row));
        if (token === undefined) continue;
        if (seen.has(token)) throw ormErrors.notUnique(query.entity, query.paths.join(' and '));
        seen.add(token);
        rows.set(token, row);
      }
    }
  }
  return rows;
}

/** Gives the rows of each query that it took. Only the database can judge some keys, such as a date. */
async function ask(query: KeyQuery, keys: KeyValues[], refusals: { left: number }): Promise<object[][]> {
  try {
    return [await query.find(keys)];
  } catch (error) {
    if (isDataException(error)) throw rowFailures.unfitKey(error);
    if (!hasForeignCharacters(error)) throw error;
    if (keys.length === 1) return [];
    if (refusals.left-- === 0) throw rowFailures.unfitKey(error);
    const half = keys.length >> 1;
    const first = await ask(query, keys.slice(0, half), refusals);
    return [...first, ...(await ask(query, keys.slice(half), refusals))];
  }
}
