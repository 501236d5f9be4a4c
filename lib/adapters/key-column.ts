import { TransferError } from '../errors/geda.error.js';
import { getOrCreate } from '../reflection/caches.js';
import { isObject } from '../reflection/values.js';
import { type KeyType, tokenOf } from './key-types.js';
import { ormMistakes } from '../errors/orm-mistakes.js';

/** A column whose values identify the rows of one entity. */
export interface KeyColumn {
  readonly entity: string;
  readonly property: string;
  readonly type: KeyType;
  /** The conversion that the ORM applies to a value on its way into the column. */
  readonly toDatabase: ((value: unknown) => unknown) | undefined;
  /** How many values one query may carry. */
  readonly chunkSize: number;
  query(values: unknown[]): Promise<object[]>;
  valueIn(entity: object): unknown;
}

/** The values to send, under the token of the stored value that they stand for. */
type Wanted = Map<string, Set<unknown>>;

/** Fetches the entities that the keys name, under the keys as they were asked. */
export async function fetchByKeys(
  column: KeyColumn,
  keys: readonly unknown[],
): Promise<Map<unknown, object>> {
  const tokens = new Map<unknown, string>();
  const wanted: Wanted = new Map();
  for (const key of keys) {
    const spellings = spellingsOf(column, key);
    if (spellings.length === 0) continue;
    const token = tokenOf(spellings[0]);
    tokens.set(key, token);
    const values = getOrCreate(wanted, token, () => new Set<unknown>());
    for (const value of column.toDatabase ? [key] : spellings) values.add(value);
  }
  const found = await match(column, wanted);
  const entities = new Map<unknown, object>();
  for (const [key, token] of tokens) {
    const entity = found.get(token);
    if (entity !== undefined) entities.set(key, entity);
  }
  return entities;
}

function spellingsOf({ type, toDatabase }: KeyColumn, key: unknown): readonly unknown[] {
  try {
    return type(toDatabase ? toDatabase(key) : key);
  } catch {
    // What the column's own conversion refuses cannot be stored in it.
    return [];
  }
}

/**
 * A collation may ignore letter case or padding. A row that nobody asked for in its own spelling proves that it
 * does; where somebody did, the other spellings are asked for again without that one.
 */
async function match(column: KeyColumn, wanted: Wanted): Promise<Map<string, object>> {
  const rows = await load(column, wanted);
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
  return doubtful.size === 0 ? rows : new Map([...(await match(column, doubtful)), ...rows]);
}

function fold(token: string): string {
  return token.trimEnd().toLowerCase();
}

async function load(column: KeyColumn, wanted: Wanted): Promise<Map<string, object>> {
  const values = [...wanted.values()].flatMap((spellings) => [...spellings]);
  const rows = new Map<string, object>();
  for (let start = 0; start < values.length; start += column.chunkSize) {
    const chunk = await column.query(values.slice(start, start + column.chunkSize)).catch(blameKey);
    const seen = new Set<string>();
    for (const row of chunk) {
      const [stored] = spellingsOf(column, column.valueIn(row));
      if (stored === undefined) continue;
      const token = tokenOf(stored);
      if (seen.has(token)) throw ormMistakes.notUnique(column.entity, column.property);
      seen.add(token);
      rows.set(token, row);
    }
  }
  return rows;
}

/** Only the database can judge a key of a rarer type, such as a date. SQLSTATE class 22 is its refusal. */
function blameKey(error: unknown): never {
  if (!isObject(error) || typeof error.code !== 'string' || !/^22\w{3}$/.test(error.code)) throw error;
  throw new TransferError('INVALID_VALUE', 'A key does not fit the type of its column.', { cause: error });
}
