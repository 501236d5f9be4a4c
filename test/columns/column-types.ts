import { link, price, ticket } from './custom-types.js';
import * as v from './values.js';

export type OrmName = 'typeorm' | 'mikroOrm' | 'prisma' | 'drizzle';

/** How an ORM declares a column: the names of its types, with ` | ` between them, or one with its options. */
type Declared = string | { type: string; [option: string]: unknown };

export interface ColumnType {
  sql: string;
  values: v.Values;
  declared: Partial<Record<OrmName, Declared | Declared[]>>;
  /** What every ORM is told of the column, such as its length. */
  options: Record<string, unknown>;
  /** Set where the database cannot find a row by such a column as its primary key. */
  noKey?: boolean;
  /** PostgreSQL's extension for it. */
  extension?: string;
}

const type = (sql, values, declared, { noKey, extension, ...options }: any = {}): ColumnType => ({
  ...{ sql, values, declared, options, noKey, extension },
});
const mode = (type, mode, options = {}) => ({ type, mode, ...options });
const array = (type, options = {}) => ({ type, array: true, ...options });

const noKey = true;
const [SHORT, WIDE, PRICE] = [{ length: 5 }, { precision: 30, scale: 10 }, { precision: 10, scale: 2 }];
const { zoned, utc, local, withOffset, milliseconds } = v.CLOCKS;
const FINE_MOMENT = ["'2026-01-02 03:04:05.123456'"];
const FINE_TIME = ['10:30:00.123456'];
const members = v.SIZES;

const custom = (sql, { values, ...conversions }, base) => {
  const declared = { type: 'custom', base, ...conversions };
  return type(sql, values, { typeorm: declared, mikroOrm: declared, drizzle: declared });
};
const CUSTOM = [
  custom('varchar(30)', price, 'varchar'),
  custom('varchar(99)', link, 'varchar'),
  custom('integer', ticket, 'integer'),
];

/** PostgreSQL's types that every driver gives as text. */
const literal = (sql, samples, wrong, { drizzle, prisma, ...options }: any = {}) =>
  type(sql, v.literals(samples, wrong), { typeorm: sql, mikroOrm: 'unknown', drizzle, prisma }, options);

const ranges = (name, ...samples) => [
  literal(`${name}range`, [...samples, 'empty'], '[1'),
  literal(`${name}multirange`, [`{${samples[0]}}`, '{}'], '{[1'),
];

// prettier-ignore
const POSTGRES = [
  type('smallint', v.signed(16), { typeorm: 'smallint | int2', mikroOrm: 'smallint | tinyint', prisma: 'Int @db.SmallInt', drizzle: 'smallint | smallserial' }),
  type('integer', v.signed(32), { typeorm: 'int | int4 | integer | Number', mikroOrm: 'integer', prisma: 'Int | Int @db.Integer', drizzle: 'integer | serial' }),
  type('oid', v.unsigned(32), { prisma: 'Int @db.Oid' }),
  type('bigint', v.wideIntegers(), { typeorm: 'bigint | int8', mikroOrm: [mode('bigint', 'bigint'), mode('bigint', 'string')], prisma: 'BigInt | BigInt @db.BigInt', drizzle: [mode('bigint', 'bigint'), mode('bigserial', 'bigint')] }),
  type('bigint', v.safeIntegers, { mikroOrm: mode('bigint', 'number'), drizzle: [mode('bigint', 'number'), mode('bigserial', 'number')] }),
  type('numeric(30,10)', v.decimals, { typeorm: 'decimal | numeric', mikroOrm: 'decimal', prisma: 'Decimal @db.Decimal(30,10)', drizzle: 'numeric' }, WIDE),
  type('numeric(10,2)', v.prices, { mikroOrm: mode('decimal', 'number'), drizzle: mode('numeric', 'number') }, PRICE),
  type('numeric(65,30)', v.withWrong(v.decimals, 'abc', `0.${'1'.repeat(31)}`), { prisma: 'Decimal' }),
  type('numeric(25,0)', v.wideIntegers(1n - 10n ** 25n, 10n ** 25n - 1n), { drizzle: mode('numeric', 'bigint') }, { precision: 25, scale: 0 }),
  type('money', v.money, { typeorm: 'money', prisma: 'Decimal @db.Money' }),
  type('real', v.singles, { typeorm: 'real | float4', mikroOrm: 'float', prisma: 'Float @db.Real', drizzle: 'real' }),
  type('double precision', v.doubles, { typeorm: 'float | float8 | double precision', mikroOrm: 'double', prisma: 'Float | Float @db.DoublePrecision', drizzle: 'doublePrecision' }),
  type('boolean', v.booleans, { typeorm: 'bool | boolean | Boolean', mikroOrm: 'boolean', prisma: 'Boolean | Boolean @db.Boolean', drizzle: 'boolean' }),
  type('varchar(5)', v.texts(5), { typeorm: 'varchar | character varying | String', mikroOrm: 'string', prisma: 'String @db.VarChar(5)', drizzle: 'varchar' }, SHORT),
  type('char(5)', v.texts(5), { typeorm: 'char | character', mikroOrm: 'character', prisma: 'String @db.Char(5)', drizzle: 'char' }, SHORT),
  type('text', v.texts(), { typeorm: 'text', mikroOrm: 'text', prisma: 'String | String @db.Text', drizzle: 'text' }),
  type('citext', v.texts(), { typeorm: 'citext', prisma: 'String @db.Citext' }, { extension: 'citext' }),
  type('uuid', v.uuids, { typeorm: 'uuid', mikroOrm: 'uuid', prisma: 'String @db.Uuid', drizzle: 'uuid' }),
  type('"Size"', v.sizes, { typeorm: 'enum | simple-enum', mikroOrm: 'enum', prisma: 'Size', drizzle: 'enum | enumObject' }, { members }),
  type('bytea', v.bytes(), { typeorm: 'bytea', mikroOrm: 'blob | uint8array', prisma: 'Bytes | Bytes @db.ByteA' }),
  type('bit(4)', v.bits('10'), { typeorm: 'bit', prisma: 'String @db.Bit(4)', drizzle: { type: 'bit', dimensions: 4 } }, { length: 4 }),
  type('varbit(4)', v.bits(), { typeorm: 'varbit | bit varying', prisma: 'String @db.VarBit(4)' }, { length: 4 }),

  type('date', v.days(), { typeorm: 'date', mikroOrm: 'date', prisma: 'DateTime @db.Date', drizzle: [mode('date', 'string'), mode('date', 'date')] }),
  type('timestamp', v.moments(local, FINE_MOMENT), { typeorm: 'timestamp | timestamp without time zone | Date' }),
  type('timestamp', v.moments(utc, FINE_MOMENT), { prisma: 'DateTime | DateTime @db.Timestamp(6)', drizzle: [mode('timestamp', 'date'), mode('timestamp', 'string')] }),
  type('timestamptz', v.moments(zoned, FINE_MOMENT), { typeorm: 'timestamptz | timestamp with time zone', mikroOrm: 'datetime', prisma: 'DateTime @db.Timestamptz(6)', drizzle: [mode('timestamp', 'date', { withTimezone: true }), mode('timestamp', 'string', { withTimezone: true })] }),
  type('time', v.times([...FINE_TIME, '24:00:00'], '25:00:00', '10:30:00+02'), { typeorm: 'time | time without time zone', drizzle: 'time' }),
  type('time(0)', v.times([], '25:00:00'), { mikroOrm: 'time' }),
  type('time', v.timesAsMoments(), { prisma: 'DateTime @db.Time(3)' }),
  type('timetz', v.literals(['10:30:00+02', '23:59:59.5-09:30', '00:00:00+15:59'], 'noon'), { typeorm: 'timetz | time with time zone', drizzle: { type: 'time', withTimezone: true } }),
  type('timetz', v.timesAsMoments('+00'), { prisma: 'DateTime @db.Timetz(3)' }),
  type('interval', v.intervals, { typeorm: 'interval', mikroOrm: 'interval' }),
  type('interval', v.intervalTexts, { drizzle: 'interval' }),

  type('json', v.documents(), { typeorm: 'json', prisma: 'Json @db.Json', drizzle: 'json' }),
  type('jsonb', v.documents(), { typeorm: 'jsonb', mikroOrm: 'json', prisma: 'Json | Json @db.JsonB', drizzle: 'jsonb' }),
  type('text', v.documents(), { typeorm: 'simple-json' }),
  type('text', v.commaLists, { typeorm: 'simple-array' }),
  type('hstore', v.structures([[{ a: `'"\\`, 'b c': null }, String.raw`a=>"'\"\\", "b c"=>NULL`], [{}, '']], [{ a: 1 }, { a: {} }, ['a']]), { typeorm: { type: 'hstore', hstoreType: 'object' } }, { extension: 'hstore' }),
  literal('hstore', ['"a"=>"1"', '"b"=>NULL'], 'a=>', { extension: 'hstore' }),

  type('text[]', v.arraysOf(v.texts(), 'text'), { typeorm: array('text'), mikroOrm: 'array', prisma: 'String[]', drizzle: array('text') }),
  type('text[]', v.structures([[['a', 'NULL'], '{a,"NULL"}'], [['a b', ' '], '{"a b"," "}']], [[null]]), { typeorm: array('text'), mikroOrm: 'array', drizzle: array('text') }),
  type('integer[]', v.arraysOf(v.signed(32), 'integer'), { typeorm: array('int'), prisma: 'Int[]', drizzle: array('integer') }),
  type('integer[][]', v.structures([[[[1, 2], [3, 4]], '{{1,2},{3,4}}'], [[], '{}']], [[[1], [2, 3]], [['a']]]), { drizzle: array('integer', { depth: 2 }) }),
  type('bigint[]', v.arraysOf(v.wideIntegers(), 'bigint'), { typeorm: array('bigint'), prisma: 'BigInt[]', drizzle: array('bigint', { mode: 'bigint' }) }),
  type('numeric(30,10)[]', v.arraysOf(v.decimals, 'numeric'), { prisma: 'Decimal[] @db.Decimal(30,10)', drizzle: array('numeric') }, WIDE),
  // The driver gives these as floats, and TypeORM leaves it at that.
  type('numeric(10,2)[]', v.arraysOf(v.prices, 'numeric'), { typeorm: array('numeric') }, PRICE),
  type('boolean[]', v.arraysOf(v.booleans, 'boolean'), { typeorm: array('boolean'), prisma: 'Boolean[]', drizzle: array('boolean') }),
  type('uuid[]', v.arraysOf(v.uuids, 'uuid'), { typeorm: array('uuid'), prisma: 'String[] @db.Uuid', drizzle: array('uuid') }),
  type('timestamptz[]', v.arraysOf(v.moments(zoned), 'timestamptz'), { typeorm: array('timestamptz'), prisma: 'DateTime[] @db.Timestamptz(6)', drizzle: array('timestamp', { withTimezone: true }) }),
  type('date[]', v.arraysOf(v.days(), 'date'), { prisma: 'DateTime[] @db.Date', drizzle: array('date') }),
  type('bytea[]', v.arraysOf(v.bytes(), 'bytea'), { typeorm: array('bytea'), prisma: 'Bytes[]' }),
  type('"Size"[]', v.arraysOf(v.sizes, '"Size"'), { typeorm: array('enum'), mikroOrm: 'enumArray', prisma: 'Size[]', drizzle: array('enum') }, { members }),

  type('point', v.figures(['x', 'y'], (x, y) => `(${x},${y})`), { typeorm: 'point', mikroOrm: 'unknown', drizzle: mode('point', 'xy') }),
  type('point', v.figures(['x', 'y'], (x, y) => `(${x},${y})`, true), { drizzle: mode('point', 'tuple') }),
  type('circle', v.figures(['x', 'y', 'radius'], (x, y, radius) => `<(${x},${y}),${radius}>`), { typeorm: 'circle' }),
  type('line', v.figures(['a', 'b', 'c'], (...all) => `{${all}}`), { drizzle: mode('line', 'abc') }),
  type('line', v.figures(['a', 'b', 'c'], (...all) => `{${all}}`, true), { drizzle: mode('line', 'tuple') }),
  literal('line', ['{1,-1,0}', '{0,1,2.5}'], '{0,0,0}', { noKey }),
  literal('lseg', ['[(1,2),(3,4)]', '[(0,0),(0,0.5)]'], '[(1,2)]', { noKey }),
  literal('box', ['(3,4),(1,2)', '(0,0),(0,0)'], '(1,2)', { noKey }),
  literal('path', ['[(1,2),(3,4)]', '((1,2),(3,4),(0,0))'], '[1]', { noKey }),
  literal('polygon', ['((1,2),(3,4),(0,0))', '((0,0))'], '(1)', { noKey }),
  type('cube', v.structures([[[1, -2.5], '(1,-2.5)'], [[0], '(0)']], [['a'], [null], [[1]]], ['(1,2),(3,4)']), { typeorm: 'cube' }, { extension: 'cube' }),
  type('vector(3)', v.vectors, { typeorm: 'vector', drizzle: { type: 'vector', dimensions: 3 } }, { length: 3, extension: 'vector' }),
  type('halfvec(3)', v.vectors, { typeorm: 'halfvec', drizzle: { type: 'halfvec', dimensions: 3 } }, { length: 3, extension: 'vector' }),
  type('sparsevec(3)', v.literals(['{1:1,3:2}/3', '{}/3'], '{4:1}/3'), { drizzle: { type: 'sparsevec', dimensions: 3 } }, { extension: 'vector' }),

  literal('inet', ['192.168.0.1', '::1', '10.0.0.1/8'], '300.1.1.1', { prisma: 'String @db.Inet', drizzle: 'inet' }),
  literal('cidr', ['10.0.0.0/8', '2001:db8::/32'], '10.0.0.1/8', { drizzle: 'cidr' }),
  literal('macaddr', ['08:00:2b:01:02:03', '00:00:00:00:00:00'], '08:00', { drizzle: 'macaddr' }),
  literal('macaddr8', ['08:00:2b:01:02:03:04:05', '00:00:00:00:00:00:00:00'], '08:00', { drizzle: 'macaddr8' }),
  literal('xml', ['<a b="1">&amp;</a>', 'text'], '<a>', { prisma: 'String @db.Xml', noKey }),
  // MikroORM makes its FullTextType of this, which indexes a text and does not store it.
  type('tsvector', v.literals(["'a':1 'tea':2B", "'it''s'"], "'a"), { typeorm: 'tsvector' }),
  literal('tsquery', ["'a' & !'b'", "'tea':*"], 'a &'),
  literal('jsonpath', ['$."a"[*]', '$'], '$.', { noKey }),
  type('ltree', v.literals(['a.b_c', 'Top'], 'a!', 'a..b', 'a b'), { typeorm: 'ltree' }, { extension: 'ltree' }),
  ...ranges('int4', '[1,5)'),
  ...ranges('int8', '[9007199254740993,)'),
  ...ranges('num', '(0.10,1.5]'),
  ...ranges('ts', '["2026-01-02 03:04:05.123456",)'),
  ...ranges('tstz', '(,)'),
  ...ranges('date', '[2026-01-02,2026-02-01)'),
  ...CUSTOM,
];

const integers = (name, bits, { prisma, ...declared }) => [
  type(name, v.signed(bits), { ...declared, prisma: `Int @db.${prisma}` }),
  type(
    `${name} unsigned`,
    v.unsigned(bits),
    { ...declared, prisma: `Int @db.Unsigned${prisma}` },
    { unsigned: true },
  ),
];

const large = (size, prisma, mikroOrm?) => [
  type(
    `${size}text`,
    v.texts(size === 'tiny' && 255),
    {
      typeorm: `${size}text`,
      mikroOrm: mikroOrm && 'text',
      prisma: `String @db.${prisma}Text`,
      drizzle: `${size}text`,
    },
    { noKey },
  ),
  type(
    `${size}blob`,
    v.bytes(size === 'tiny' && 255),
    { typeorm: `${size}blob`, mikroOrm, prisma: `Bytes @db.${prisma}Blob` },
    { noKey },
  ),
];

/** TypeORM reads and writes these as well-known text. */
const spatial = (name, text) =>
  type(
    name,
    {
      samples: [[text, `ST_GeomFromText('${text}')`]],
      wrong: ['abc', 'POINT(1)', 'POLYGON((0 0,1 0,1 1))', text.slice(0, -1), 7, { x: 1, y: 2 }],
    },
    { typeorm: name },
    { noKey },
  );

const TRIANGLE = '((0 0,1 0,1 1,0 0))';
const MYSQL_TIMES = v.times(
  [...FINE_TIME, '-838:59:59', '100:00:00'].map((it) => (it.includes('.') ? it : `${it}.000000`)),
  '839:00:00',
  '10:30:00+02',
);

// prettier-ignore
const MARIADB = [
  ...integers('tinyint', 8, { typeorm: 'tinyint', mikroOrm: 'tinyint', prisma: 'TinyInt', drizzle: 'tinyint' }),
  ...integers('smallint', 16, { typeorm: 'smallint', mikroOrm: 'smallint', prisma: 'SmallInt', drizzle: 'smallint' }),
  ...integers('mediumint', 24, { typeorm: 'mediumint', mikroOrm: 'mediumint', prisma: 'MediumInt', drizzle: 'mediumint' }),
  ...integers('int', 32, { typeorm: 'int | integer', mikroOrm: 'integer', prisma: 'Int', drizzle: 'int' }),
  type('int', v.signed(32), { typeorm: 'Number', prisma: 'Int' }),
  type('bigint', v.wideIntegers(), { typeorm: 'bigint', mikroOrm: [mode('bigint', 'bigint'), mode('bigint', 'string')], prisma: 'BigInt | BigInt @db.BigInt', drizzle: mode('bigint', 'bigint') }),
  type('bigint unsigned', v.wideIntegers(0n, 2n ** 64n - 1n), { typeorm: 'bigint', mikroOrm: mode('bigint', 'bigint'), prisma: 'BigInt @db.UnsignedBigInt', drizzle: mode('bigint', 'bigint') }, { unsigned: true }),
  type('bigint', v.safeIntegers, { mikroOrm: mode('bigint', 'number'), drizzle: mode('bigint', 'number') }),
  type('bigint unsigned', v.between(0, Number.MAX_SAFE_INTEGER), { drizzle: 'serial' }),
  type('year', v.years, { typeorm: 'year', prisma: 'Int @db.Year', drizzle: 'year' }),
  type('decimal(30,10)', v.decimals, { typeorm: 'decimal | dec | numeric | fixed', mikroOrm: 'decimal', prisma: 'Decimal @db.Decimal(30,10)', drizzle: 'decimal' }, WIDE),
  type('decimal(10,2)', v.prices, { mikroOrm: mode('decimal', 'number'), drizzle: mode('decimal', 'number') }, PRICE),
  type('decimal(65,30)', v.withWrong(v.decimals, 'abc', `0.${'1'.repeat(31)}`), { prisma: 'Decimal' }),
  type('decimal(25,0)', v.wideIntegers(1n - 10n ** 25n, 10n ** 25n - 1n), { drizzle: mode('decimal', 'bigint') }, { precision: 25, scale: 0 }),
  type('float', v.singles, { typeorm: 'float', mikroOrm: 'float', prisma: 'Float @db.Float', drizzle: 'float' }),
  type('double', v.doubles, { typeorm: 'double | double precision | real', mikroOrm: 'double', prisma: 'Float | Float @db.Double', drizzle: 'double | real' }),
  type('boolean', v.booleans, { typeorm: 'bool | boolean | Boolean', mikroOrm: 'boolean', prisma: 'Boolean | Boolean @db.TinyInt', drizzle: 'boolean' }),
  type('bit(1)', v.booleans, { prisma: 'Boolean @db.Bit(1)' }),
  // MySQL compares bits as a number, so that no ORM finds a row by their bytes.
  type('bit(32)', v.bytes(4, true), { typeorm: 'bit', prisma: 'Bytes @db.Bit(32)' }, { precision: 32, noKey }),
  type('varchar(5)', v.texts(5), { typeorm: 'varchar | String', mikroOrm: 'string | unknown', prisma: 'String @db.VarChar(5)', drizzle: 'varchar' }, SHORT),
  type('varchar(191)', v.texts(191), { prisma: 'String' }),
  type('char(5)', v.texts(5), { typeorm: 'char', mikroOrm: 'character', prisma: 'String @db.Char(5)', drizzle: 'char' }, SHORT),
  type('nchar(5)', v.basicTexts, { typeorm: 'nchar | national char' }, SHORT),
  type('nvarchar(5)', v.basicTexts, { typeorm: 'nvarchar | national varchar' }, SHORT),
  ...large('tiny', 'Tiny'),
  ...large('', '', 'blob | uint8array'),
  ...large('medium', 'Medium'),
  ...large('long', 'Long'),
  type('longblob', v.bytes(), { prisma: 'Bytes' }, { noKey }),
  type('binary(4)', v.bytes(4, true), { typeorm: 'binary', prisma: 'Bytes @db.Binary(4)' }, { length: 4 }),
  type('varbinary(4)', v.bytes(4), { typeorm: 'varbinary', prisma: 'Bytes @db.VarBinary(4)' }, { length: 4 }),
  type('binary(4)', v.bytesAsText('éé'), { drizzle: 'binary' }, { length: 4 }),
  type('varbinary(4)', v.bytesAsText('é', ''), { drizzle: 'varbinary' }, { length: 4 }),
  type('uuid', v.uuids, { typeorm: 'uuid' }),
  type('varchar(36)', v.uuids, { mikroOrm: 'uuid' }),
  type('inet4', v.literals(['192.168.0.1', '0.0.0.0'], '300.1.1.1'), { typeorm: 'inet4' }),
  type('inet6', v.literals(['2001:db8::1', '::'], ':::'), { typeorm: 'inet6' }),
  type("enum('small','large')", v.sizes, { typeorm: 'enum | simple-enum', mikroOrm: 'enum', prisma: 'Size', drizzle: 'enum | enumObject' }, { members }),
  type("set('small','large')", v.sizeLists, { typeorm: 'set' }, { members }),

  type('date', v.days(), { typeorm: 'date', mikroOrm: 'date', prisma: 'DateTime @db.Date', drizzle: [mode('date', 'string'), mode('date', 'date')] }),
  type('datetime(6)', v.moments(local, FINE_MOMENT), { typeorm: 'datetime | Date' }),
  type('datetime(6)', v.moments(utc, FINE_MOMENT), { mikroOrm: 'datetime', prisma: 'DateTime | DateTime @db.DateTime(6)', drizzle: [mode('datetime', 'date'), mode('datetime', 'string')] }),
  type('timestamp(6)', v.moments(local, FINE_MOMENT), { typeorm: 'timestamp' }),
  type('timestamp(6)', v.moments(utc, FINE_MOMENT), { prisma: 'DateTime @db.Timestamp(6)', drizzle: [mode('timestamp', 'date'), mode('timestamp', 'string')] }),
  type('time(6)', MYSQL_TIMES, { typeorm: 'time', drizzle: 'time' }),
  type('time', v.times(['100:00:00'], '839:00:00'), { mikroOrm: 'time' }),
  // Prisma's own `update` changes no row by such a key.
  type('time(3)', v.timesAsMoments(), { prisma: 'DateTime @db.Time(3)' }, { noKey }),

  type('json', v.documents(), { typeorm: 'json', mikroOrm: 'json', prisma: 'Json | Json @db.Json', drizzle: 'json' }),
  type('text', v.documents(), { typeorm: 'simple-json' }),
  type('text', v.commaLists, { typeorm: 'simple-array', mikroOrm: 'array' }),
  type('text', v.sizeLists, { mikroOrm: 'enumArray' }, { members }),
  type('vector(3)', v.vectors, { typeorm: 'vector' }, { length: 3, extension: 'vector' }),
  spatial('geometry', 'POINT(1 2)'),
  spatial('point', 'POINT(1.5 -2)'),
  spatial('linestring', 'LINESTRING(0 0,1 1)'),
  spatial('polygon', `POLYGON${TRIANGLE}`),
  spatial('multipoint', 'MULTIPOINT(0 0,1 1)'),
  spatial('multilinestring', 'MULTILINESTRING((0 0,1 1))'),
  spatial('multipolygon', `MULTIPOLYGON(${TRIANGLE})`),
  spatial('geometrycollection', 'GEOMETRYCOLLECTION(POINT(1 2))'),
  ...CUSTOM,
];

const asBlob = (text) => `x'${Buffer.from(text).toString('hex')}'`;

// prettier-ignore
const SQLITE = [
  type('integer', v.safeIntegers, { typeorm: 'int | integer | tinyint | smallint | mediumint | int2 | Number', mikroOrm: 'integer | tinyint | smallint | mediumint', drizzle: 'integer' }),
  type('integer', v.signed(32), { prisma: 'Int' }),
  type('bigint', v.wideIntegers(), { typeorm: 'bigint | int8 | unsigned big int', prisma: 'BigInt', drizzle: mode('numeric', 'bigint') }),
  type('bigint', v.safeIntegers, { mikroOrm: mode('bigint', 'number') }),
  // MikroORM's driver rounds a wider one as it reads it.
  type('bigint', { ...v.wideIntegers(), samples: v.safeIntegers.samples.map(([sent, sql]) => [String(sent), sql]) }, { mikroOrm: [mode('bigint', 'bigint'), mode('bigint', 'string')] }),
  type('blob', { samples: ['9'.repeat(30), '-1'].map((it) => [it, asBlob(it)]), wrong: ['1.5', 'abc', true] }, { drizzle: mode('blob', 'bigint') }),
  type('decimal(10,2)', v.prices, { typeorm: 'decimal | numeric', mikroOrm: ['decimal', mode('decimal', 'number')] }, PRICE),
  type('decimal', v.withWrong(v.prices, 'abc', true, '0.12345678901234567891'), { prisma: 'Decimal', drizzle: ['numeric', mode('numeric', 'number')] }),
  type('real', v.doubles, { typeorm: 'real | double | double precision | float', mikroOrm: 'float | double', prisma: 'Float', drizzle: 'real' }),
  type('boolean', v.booleans, { typeorm: 'boolean | Boolean', mikroOrm: 'boolean', prisma: 'Boolean', drizzle: mode('integer', 'boolean') }),
  type('varchar(5)', v.texts(5), { typeorm: 'character | varchar | varying character | nchar | native character | nvarchar | String', mikroOrm: 'string | character | unknown', drizzle: 'text' }, SHORT),
  type('text', v.texts(), { typeorm: 'text | clob', mikroOrm: 'text', prisma: 'String', drizzle: 'text' }),
  type('text', v.uuids, { typeorm: 'uuid', mikroOrm: 'uuid' }),
  type('text', v.sizes, { typeorm: 'simple-enum', mikroOrm: 'enum', prisma: 'Size', drizzle: 'enum' }, { members }),
  type('blob', v.bytes(), { typeorm: 'blob', mikroOrm: 'blob | uint8array', prisma: 'Bytes', drizzle: mode('blob', 'buffer') }),

  type('date', v.days(), { typeorm: 'date', mikroOrm: 'date' }),
  type('datetime', v.moments(utc, ["'2026-01-02 03:04:05'"]), { typeorm: 'datetime | Date' }),
  type('datetime', v.moments(withOffset, ["'2026-01-02 03:04:05'"]), { prisma: 'DateTime' }),
  type('datetime', v.moments(milliseconds), { mikroOrm: 'datetime', drizzle: mode('integer', 'timestamp_ms') }),
  type('integer', v.wholeSeconds, { drizzle: mode('integer', 'timestamp') }),
  type('time', v.times([], '25:00:00'), { typeorm: 'time', mikroOrm: 'time' }),

  type('text', v.documents(), { typeorm: 'json | simple-json', mikroOrm: 'json', prisma: 'Json', drizzle: mode('text', 'json') }),
  type('blob', v.documents((text) => `jsonb(${v.quoted(text)})`), { typeorm: 'jsonb' }),
  type('blob', v.documents(asBlob), { drizzle: mode('blob', 'json') }),
  type('text', v.commaLists, { typeorm: 'simple-array', mikroOrm: 'array' }),
  type('text', v.sizeLists, { mikroOrm: 'enumArray' }, { members }),
  ...CUSTOM,
];

export const COLUMN_TYPES = { postgres: POSTGRES, mariadb: MARIADB, sqlite: SQLITE };

const NO_POSTGIS = 'The server has no PostGIS.';
const NO_SUCH_TYPE = 'The database has no such type.';

/** The types that an ORM declares and the table leaves out, each with the reason. */
export const EXCUSED: Record<string, Partial<Record<OrmName, Record<string, string>>>> = {
  postgres: {
    typeorm: { geometry: NO_POSTGIS, geography: NO_POSTGIS },
    mikroOrm: { mediumint: NO_SUCH_TYPE },
    drizzle: { PgGeometry: NO_POSTGIS, PgGeometryObject: NO_POSTGIS },
  },
  mariadb: { mikroOrm: { interval: NO_SUCH_TYPE } },
  sqlite: { mikroOrm: { interval: NO_SUCH_TYPE } },
};
