import { chainOf } from '../reflection/error-chain.js';
import type { ColumnDomain, ColumnType, Dialect, Notation } from './entity-model.js';

/** What an ORM knows about the type of a column. */
export interface DeclaredType {
  /** The SQL type, with or without its arguments. */
  readonly sql: string;
  /** What the ORM makes of the value, where the SQL type does not say: a boolean in a tinyint, or JSON in a text. */
  readonly as?: ColumnType | undefined;
  readonly length?: number | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
  readonly unsigned?: boolean | undefined;
  readonly members?: readonly unknown[] | undefined;
}

const INTEGER_BITS: readonly (readonly [RegExp, bigint])[] = [
  [/^tinyint\b/, 8n],
  [/^(smallint|int2|smallserial)\b/, 16n],
  [/^mediumint\b/, 24n],
  [/^(int|integer|int4|serial|oid)\b/, 32n],
  [/^(bigint|int8|int64|bigserial|unsigned big int)\b/, 64n],
];

const TYPES: readonly (readonly [RegExp, ColumnType])[] = [
  [/^(uuid|uniqueidentifier)\b/, 'uuid'],
  [/^(numeric|decimal|dec|fixed|number)\b/, 'decimal'],
  [/^(real|float\d?|double)\b/, 'float'],
  [/^(bool|boolean)\b/, 'boolean'],
  [/^date\b/, 'day'],
  [/^(timestamp|(small)?datetime)/, 'timestamp'],
  [/^time(tz)?\b/, 'time'],
  [/^jsonb?\b/, 'json'],
  [/blob|bytea|binary/, 'binary'],
  [/char|text|\bstring|clob/, 'text'],
];

/** The types that JavaScript lacks, as each database's driver gives them. A plug-in says where its ORM differs. */
const NOTATIONS: Partial<Record<Dialect, readonly (readonly [RegExp, Notation])[]>> = {
  postgres: [
    [/^interval\b/, { kind: 'interval' }],
    [/^point\b/, { kind: 'figure', names: ['x', 'y'] }],
    [/^circle\b/, { kind: 'figure', names: ['x', 'y', 'radius'] }],
    [/^money\b/, { kind: 'money' }],
    [/^ltree\b/, { kind: 'labels' }],
    [/^(inet|cidr|macaddr8?|xml|tsvector|tsquery|jsonpath|hstore|(var)?bit)\b/, { kind: 'literal' }],
    [/^(line|lseg|box|path|polygon|cube|vector|halfvec|sparsevec)\b/, { kind: 'literal' }],
    [/^(int[48]|num|ts|tstz|date)(multi)?range\b/, { kind: 'literal' }],
  ],
  mysql: [[/^inet[46]\b/, { kind: 'literal' }]],
};

export function dialectOf(driver: string): Dialect {
  if (/postgre|cockroach|pglite/i.test(driver)) return 'postgres';
  if (/mysql|mariadb/i.test(driver)) return 'mysql';
  if (/sqlite|libsql|sqljs|capacitor|cordova|expo|native/i.test(driver)) return 'sqlite';
  return /mssql|sqlserver/i.test(driver) ? 'mssql' : 'other';
}

/** What a column of a declared type can hold. SQLite gives every integer 64 bits. */
export function domainOf(declared: DeclaredType, dialect: Dialect): ColumnDomain {
  const sql = declared.sql.toLowerCase().replace(/\[\]$/, '');
  if (declared.members?.length)
    return { type: 'enum', members: declared.members, isNativeEnum: /enum/.test(sql) };
  if (dialect === 'mysql' && /^year\b/.test(sql)) return { type: 'integer', notation: { kind: 'year' } };
  const bits = INTEGER_BITS.find(([names]) => names.test(sql))?.[1];
  const own = bits === undefined ? (TYPES.find(([names]) => names.test(sql))?.[1] ?? 'other') : 'integer';
  const type = declared.as ?? own;
  const [first, second] = /\(\s*(\d+)\s*(?:,\s*(\d+))?/.exec(sql)?.slice(1).map(toNumber) ?? [];

  if (dialect === 'mysql' && /^bit\b/.test(sql) && type !== 'boolean')
    return { type: 'binary', length: Math.ceil((first ?? declared.precision ?? declared.length ?? 64) / 8) };
  if (type === 'other')
    return { type, notation: NOTATIONS[dialect]?.find(([names]) => names.test(sql))?.[1] };
  if (type === 'time') return { type, hasZone: /^timetz|with time zone/.test(sql) };
  if (type === 'uuid') return { type, uuidAsText: own !== 'uuid' };
  if (type === 'text' || type === 'binary')
    return {
      type,
      length:
        first ??
        declared.length ??
        (/^(n?char|character)$/.test(sql) && dialect !== 'sqlite' ? 1 : undefined),
    };
  if (
    type === 'float' &&
    (dialect === 'mysql' ? /^float\b/ : /^(real|float4)\b/).test(sql) &&
    dialect !== 'sqlite'
  )
    return { type, isSinglePrecision: true };
  if (type === 'decimal' && sql === 'money' && dialect === 'postgres')
    return { type, precision: 19, scale: 2 };
  if (type === 'decimal') {
    const precision = first ?? declared.precision ?? (dialect === 'mysql' ? 10 : undefined);
    return { type, precision, scale: second ?? declared.scale ?? (precision && 0) };
  }
  if (type !== 'integer' || bits === undefined) return { type };
  const wide = bits === 64n && { isWide: true };
  if (dialect === 'sqlite') return { type, range: rangeOf(64n, false), ...wide };
  const unsigned = dialect === 'mysql' && (declared.unsigned === true || sql.includes('unsigned'));
  return {
    type,
    range: rangeOf(bits, unsigned || sql === 'oid' || (dialect === 'mssql' && bits === 8n)),
    ...wide,
  };
}

function toNumber(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : Number(digits);
}

function rangeOf(bits: bigint, unsigned: boolean): ColumnDomain['range'] {
  const min = unsigned ? 0n : -(1n << (bits - 1n));
  return { min, max: min + (1n << bits) - 1n };
}

/** The texts that a column for a time keeps whole. MySQL's is a duration, and SQLite's any text. */
export function timePattern(dialect: Dialect | undefined, hasZone: boolean): string {
  const rest = ':[0-5]\\d(:[0-5]\\d(\\.\\d{1,6})?)?';
  if (dialect === 'mysql') return `^-?([1-7]?\\d\\d|8[0-2]\\d|83[0-8])${rest}$`;
  const zone = dialect === 'postgres' && !hasZone ? 'Z' : 'Z|[+-](0\\d|1[0-5])(:?[0-5]\\d){0,2}';
  return `^(([01]\\d|2[0-3])${rest}|24:00(:00)?)(${zone})?$`;
}

/** PostgreSQL's sources whose parsers report a bad value as a syntax error of the statement, or as an internal one. */
const PARSERS = /^(tsquery|tsvector_parser|ltree_io|hstore_io|jsonpath_(scan|gram))\./;

/** Whether an error is the database's refusal of a value, which is SQLSTATE class 22. */
export function isDataException(error: unknown): boolean {
  return chainOf(error).some(
    ({ code, originalCode, file }) =>
      [code, originalCode].some((it) => typeof it === 'string' && /^22\w{3}$/.test(it)) ||
      (typeof file === 'string' && PARSERS.test(file)),
  );
}

/** MySQL's errors for text that a column's character set cannot hold. */
const FOREIGN_CHARACTERS = [1267, 1270, 1271, 3854, 3988];

export function hasForeignCharacters(error: unknown): boolean {
  return chainOf(error).some(({ errno, originalCode }) =>
    FOREIGN_CHARACTERS.includes(Number(errno ?? originalCode)),
  );
}
