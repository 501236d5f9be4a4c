import { dialect } from '../support/database-server.js';

/** What the columns of one kind hold. */
export interface Values {
  /** JSON that a client may send, each with the SQL for the cell that it has to become. The first two serve as keys. */
  samples: [sent: unknown, sql: string][];
  /** SQL for cells that no body can make, but which a client can get and has to be able to send back. */
  seeded?: string[];
  wrong: unknown[];
  /** Set for what the manual lets be no key: a boolean, an array or a plain object. */
  noKey?: boolean;
  /** Set where a cell is compared as JSON, in which spaces and the order of keys do not count. */
  isJson?: boolean;
  /** The same values, where `FieldsOf` gives them another form. */
  declared?: Values;
}

/** On MariaDB a backslash escapes, and tests have double quotes for names. */
export const quoted = (text) =>
  dialect === 'mariadb' && /["\\]/.test(text)
    ? `CONVERT(x'${Buffer.from(text).toString('hex')}' USING utf8mb4)`
    : `'${text.replaceAll("'", "''")}'`;

const spelt = (...all): Values['samples'] =>
  all.map((it) => [it, typeof it === 'string' ? quoted(it) : String(it)]);

const NO_SCALARS = [{ increment: 1 }, [1], ['a']];
const NO_NUMBERS = ['abc', '1,5', true, ...NO_SCALARS];
const NO_TEXTS = [7, true, 'a\0', '\ud800', ...NO_SCALARS];

export const between = (min, max): Values => ({
  samples: spelt(max, min, min + 1),
  wrong: [max + 1, min - 1, 1.5, ...NO_NUMBERS],
});
export const signed = (bits) => between(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1);
export const unsigned = (bits) => between(0, 2 ** bits - 1);
export const safeIntegers = between(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);

export const wideIntegers = (min = -(2n ** 63n), max = 2n ** 63n - 1n): Values => ({
  samples: spelt(...[max, min, 2n ** 53n + 1n].map(String)),
  wrong: [String(max + 1n), String(min - 1n), '1.5', 2 ** 60, ...NO_NUMBERS],
});

export const years: Values = {
  samples: spelt(2155, 1901, 0),
  wrong: [2156, 1900, 26, -1, 1.5, ...NO_NUMBERS],
};

/** `FieldsOf` has a decimal as text. */
const declaredAsText = (values: Values): Values => ({
  ...values,
  declared: { ...values, samples: values.samples.map(([sent, sql]) => [String(sent), sql]) },
});

export const decimals = declaredAsText({
  samples: [
    ...spelt('12345678901234567890.0123456789', '-0.0000000001', '1.5', '0'),
    ['12345678901234567890.0123456788', '12345678901234567890.0123456788'],
    [12.25, '12.25'],
    ['1.25e-7', '0.000000125'],
  ],
  wrong: ['0.00000000001', '1'.repeat(21), 1e21, 'NaN', ...NO_NUMBERS],
});

/** Those with two decimals, which a float can hold too, as on SQLite. */
export const prices = declaredAsText({
  samples: [...spelt(99_999_999.99, -0.01, 0, 1.1), ['12.50', '12.5']],
  wrong: [0.001, '0.001', 1e8, ...NO_NUMBERS],
});

export const withWrong = (values: Values, ...wrong): Values => ({
  ...values,
  wrong,
  declared: values.declared && withWrong(values.declared, ...wrong),
});

export const money: Values = {
  samples: spelt('92233720368547758.07', '-0.01', '1234.5'),
  wrong: ['92233720368547758.08', '0.001', 'abc', true, ...NO_SCALARS],
};

export const singles: Values = {
  samples: spelt(0.5, -1024, 0.1, 1.5e30, 0),
  wrong: [3.5e38, 1e-46, 'NaN', ...NO_NUMBERS],
};

export const doubles: Values = {
  samples: spelt(0.1, -2.5, 0.1 + 0.2, 1e300, 1.5e-200, 0),
  wrong: ['Infinity', ...NO_NUMBERS],
};

export const booleans: Values = {
  samples: spelt(true, false),
  wrong: [2, 'yes', ...NO_SCALARS],
  noKey: true,
};

export const texts = (length?): Values => ({
  samples: spelt(`a'"\\?`, ':id$1', '', '😀😀😀😀😀', 'null', '007', ' a', '{a,b}'),
  wrong: [...NO_TEXTS, ...(length ? ['x'.repeat(length + 1)] : [])],
});

/** For MySQL's national character set, which has no emoji. */
export const basicTexts: Values = {
  samples: spelt(`é'"\\?`, '日本語', ''),
  wrong: ['😀', 'abcdef', ...NO_TEXTS],
};

/** Texts that the database parses, in its own spelling. */
export const literals = (samples, ...wrong): Values => ({
  samples: spelt(...samples),
  wrong: [...wrong, ...NO_TEXTS],
});

export const bits = (...wrong) => literals(['1010', '0001'], '1012', '10101', ...wrong);

export const uuids: Values = {
  samples: spelt('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '00000000-0000-0000-0000-000000000000'),
  wrong: ['a0eebc99', ...NO_TEXTS],
};

export const SIZES = ['small', 'large'];
export const sizes = literals(SIZES, 'medium', 'SMALL', '');

export const days = (stored = quoted): Values => ({
  samples: ['2024-02-29', '1969-12-31', '9999-12-31', '1000-01-01'].map((day) => [day, stored(day)]),
  wrong: ['2026-02-29', '01/02/2026', 'today', ...NO_TEXTS],
});

const asUtc = (date) => quoted(date.toISOString().replace('T', ' ').slice(0, -1));

/** How an ORM keeps a moment in a column that has no zone. */
export const CLOCKS = {
  zoned: (date) => quoted(date.toISOString()),
  utc: asUtc,
  local: (date) => asUtc(new Date(date - date.getTimezoneOffset() * 60_000)),
  withOffset: (date) => quoted(date.toISOString().replace('Z', '+00:00')),
  milliseconds: (date) => String(+date),
};

export const moments = (clock, seeded = []): Values => ({
  samples: ['2026-01-02T03:04:05.678Z', '2026-07-01T00:00:00.000Z', '2026-03-08T02:30:00+05:30'].map(
    (text) => [text, clock(new Date(text))],
  ),
  seeded,
  wrong: ['2026-02-30T00:00:00Z', '2026-01-02T25:00:00Z', 'now', ...NO_TEXTS],
});

export const wholeSeconds: Values = {
  samples: ['2026-01-02T03:04:05.000Z', '1969-12-31T23:59:59.000Z'].map((it) => [
    it,
    `${Date.parse(it) / 1000}`,
  ]),
  wrong: moments(asUtc).wrong,
};

export const times = (more = [], ...wrong): Values => ({
  samples: [...spelt('23:59:59', '00:00:00', ...more), ['10:30', "'10:30:00'"]],
  wrong: ['10:60:00', 'noon', ...wrong, ...NO_TEXTS],
});

/** Prisma holds a time of day as a moment on the first day of 1970. */
export const timesAsMoments = (zone = ''): Values => ({
  samples: ['23:59:59.999', '00:00:00.000'].map((time) => [`1970-01-01T${time}Z`, quoted(time + zone)]),
  wrong: ['noon', ...NO_TEXTS],
});

export function bytes(length?, isPadded = false): Values {
  const all = [[0, 255, 39, 92], [195, 40, 0, 0], ...(isPadded ? [] : [[]])].map((it) => Buffer.from(it));
  const sql = (it) => (dialect === 'postgres' ? `'\\x${it.toString('hex')}'` : `x'${it.toString('hex')}'`);
  const tooLong = length ? [Buffer.alloc(length + 1)] : [];
  return {
    samples: all.map((it) => [it.toJSON(), sql(it)]),
    wrong: ['abc', 7, [1], { type: 'Buffer', data: [256] }, { 1: 1 }, ...tooLong.map((it) => it.toJSON())],
    declared: {
      samples: all.map((it) => [it.toString('base64'), sql(it)]),
      wrong: ['a', '*AAA', ...NO_TEXTS, ...tooLong.map((it) => it.toString('base64'))],
    },
  };
}

/** Four bytes, which Drizzle holds as text. */
export const bytesAsText = (...more): Values => ({
  samples: [...spelt(`a'"\\`, ...more), ['a\0\0\0', "x'61000000'"]],
  wrong: ['abcde', 'ééé', 7, ...NO_SCALARS],
});

export const documents = (stored = quoted): Values => ({
  samples: [
    { a: [1, null, { b: `'"\\?😀` }], '': 0.1 },
    ...['123', 'true', 'DbNull', 'JsonNull', '{"a":1}', '', 0, false, [], [1, 'a'], {}],
    ...[
      { set: 1 },
      { increment: 1 },
      { $type: 'DateTime', value: 'x' },
      { a: { $type: 'BigInt', value: '1' } },
    ],
    ...[{ __prismaRawParameters__: true, values: 1 }, { toJSON: 1, constructor: 2 }, { queryChunks: ['1'] }],
  ].map((it) => [it, stored(JSON.stringify(it))]),
  seeded: [stored('null')],
  wrong: ['a\0', { '\0': 1 }, { a: '\udc00' }],
  noKey: true,
  isJson: true,
});

/** Each sample is JSON with the text that the database takes for it. */
export const structures = (samples, wrong, seeded = []): Values => ({
  samples: samples.map(([sent, text]) => [sent, quoted(text)]),
  seeded: seeded.map(quoted),
  wrong: [7, true, 'abc', { increment: 1 }, ...wrong],
  noKey: true,
});

/** A PostgreSQL array of another kind's values. */
export const arraysOf = ({ samples, wrong, declared }: Values, type): Values => ({
  samples: [
    [samples.map(([sent]) => sent), `ARRAY[${samples.map(([, sql]) => `CAST(${sql} AS ${type})`)}]`],
    [[], "'{}'"],
  ],
  wrong: [samples[0][0], ...wrong.map((it) => [it])],
  noKey: true,
  declared: declared && arraysOf(declared, type),
});

export const commaLists = structures(
  [
    [['a', "it's", ' '], "a,it's, "],
    [[], ''],
    [['', ''], ','],
  ],
  [['a,b'], [''], [null], [['a']], [7]],
);

export const sizeLists = structures(
  [
    [['small', 'large'], 'small,large'],
    [[], ''],
  ],
  [['medium'], [''], ['small,large'], [null]],
);

const INTERVALS = ['1 year 2 mons -3 days +04:05:06.789012', '00:00:00', '-36:00:00.5'];
export const intervalTexts = literals(['7 days', ...INTERVALS], 'a while');
export const intervals = structures(
  [
    [{ days: 7 }, '7 days'],
    [
      { years: 1, months: 2, days: -3, hours: 4, minutes: 5, seconds: 6, milliseconds: 789.012 },
      INTERVALS[0],
    ],
    [{}, '0'],
    [{ seconds: -1, milliseconds: -500 }, '-1.5 seconds'],
    ['P1DT2H', '1 day 2 hours'],
  ],
  [{ weeks: 1 }, { days: '7' }, { days: 1.5 }, { days: 2 ** 31 }, [7]],
  INTERVALS,
);

/** A figure whose numbers have names, or else stand in an array. */
export function figures(names, text, isTuple = false): Values {
  const made = (numbers) =>
    isTuple
      ? numbers.slice(0, names.length)
      : Object.fromEntries(names.map((name, at) => [name, numbers[at]]));
  const all = [
    [1.5, -2, 3],
    [0, 0.1 + 0.2, 1e-7],
  ];
  const other = isTuple ? [[1], [1, 2, 3, 4], { x: 1, y: 2 }] : [{ x: 1 }, { ...made(all[0]), z: 1 }, [1, 2]];
  return structures(
    all.map((numbers) => [made(numbers), text(...numbers)]),
    [made(['1', '2', '3']), made([null, null, null]), ...other],
  );
}

export const vectors = structures(
  [
    [[0.5, -2, 0], '[0.5,-2,0]'],
    [[1, 2, 3], '[1,2,3]'],
  ],
  [[1, 2], [1, 2, 3, 4], ['1', 'a', '3'], [1, null, 3], [1, 2, 1e39], []],
);
