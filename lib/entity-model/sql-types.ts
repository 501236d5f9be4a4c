import type { ColumnDomain, ColumnType, Dialect } from './entity-model.js';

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
  [/^(int|integer|int4|serial)\b/, 32n],
  [/^(bigint|int8|int64|bigserial|unsigned big int)\b/, 64n],
];

const TYPES: readonly (readonly [RegExp, ColumnType])[] = [
  [/^(uuid|uniqueidentifier)\b/, 'uuid'],
  [/^(numeric|decimal|dec|number)\b/, 'decimal'],
  [/^(real|float\d?|double)\b/, 'float'],
  [/^(bool|boolean)\b/, 'boolean'],
  [/^date\b/, 'day'],
  [/^(timestamp|(small)?datetime)/, 'timestamp'],
  [/^time(tz)?\b/, 'time'],
  [/^jsonb?\b/, 'json'],
  [/blob|bytea|binary/, 'binary'],
  [/char|text|string|clob/, 'text'],
];

export function dialectOf(driver: string): Dialect {
  if (/postgre|cockroach|pglite/i.test(driver)) return 'postgres';
  if (/mysql|mariadb/i.test(driver)) return 'mysql';
  if (/sqlite|libsql|sqljs|capacitor|cordova|expo|native/i.test(driver)) return 'sqlite';
  return /mssql|sqlserver/i.test(driver) ? 'mssql' : 'other';
}

/** What a column of a declared type can hold. SQLite gives every integer 64 bits. */
export function domainOf(declared: DeclaredType, dialect: Dialect): ColumnDomain {
  const sql = declared.sql.toLowerCase().replace(/\[\]$/, '');
  if (declared.members?.length) return { type: 'enum', members: declared.members };
  const bits = INTEGER_BITS.find(([names]) => names.test(sql))?.[1];
  const own = bits === undefined ? (TYPES.find(([names]) => names.test(sql))?.[1] ?? 'other') : 'integer';
  const type = declared.as ?? own;
  const [first, second] = /\(\s*(\d+)\s*(?:,\s*(\d+))?/.exec(sql)?.slice(1).map(toNumber) ?? [];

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
  if (type === 'decimal') {
    const precision = first ?? declared.precision ?? (dialect === 'mysql' ? 10 : undefined);
    return { type, precision, scale: second ?? declared.scale ?? (precision && 0) };
  }
  if (type !== 'integer' || bits === undefined) return { type };
  const wide = bits === 64n && { isWide: true };
  if (dialect === 'sqlite') return { type, range: rangeOf(64n, false), ...wide };
  const unsigned = dialect === 'mysql' && (declared.unsigned === true || sql.includes('unsigned'));
  return { type, range: rangeOf(bits, unsigned || (dialect === 'mssql' && bits === 8n)), ...wide };
}

function toNumber(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : Number(digits);
}

function rangeOf(bits: bigint, unsigned: boolean): ColumnDomain['range'] {
  const min = unsigned ? 0n : -(1n << (bits - 1n));
  return { min, max: min + (1n << bits) - 1n };
}

/** SQLSTATE class 22 is the refusal of a value. */
export function isDataException(code: unknown): boolean {
  return typeof code === 'string' && /^22\w{3}$/.test(code);
}
