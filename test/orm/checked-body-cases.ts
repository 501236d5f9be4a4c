import assert from 'node:assert/strict';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Dto, DtoCollection, DtoField, DtoReference, schemaOf } from 'nestjs-geda/core';
import { z } from 'zod';
import { dialect } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { createAjv, faultyPaths, jsonSchemaOf, verdictOf } from '../support/schemas.js';

/**
 * Each ORM's spec declares a `Maker` (id, name varchar(5)), a `Part` (id, gadget, amount NOT NULL) and a `Gadget` with:
 * id; code varchar(5) NOT NULL; secret NOT NULL; stock NOT NULL DEFAULT 0; role NOT NULL with an initial value;
 * maker NOT NULL; parts; and the nullable columns of `SOUND`.
 */
const SOUND = {
  label: 'abc',
  small: 7,
  count: 7,
  big: '9007199254740993',
  price: '12.50',
  ratio: 0.5,
  exact: 0.1,
  active: true,
  day: '2026-01-02',
  moment: '2026-01-02T03:04:05.000Z',
  clock: '10:30:00',
  token: '123e4567-e89b-42d3-a456-426614174000',
  size: 'm',
  data: { a: [1] },
  tags: ['a', 'b'],
};

const EDGES = [
  ...[15, 31, 53, 63]
    .flatMap((bits) =>
      [-1, 1].flatMap((sign) => [-1, 0, 1].map((step) => BigInt(sign) * 2n ** BigInt(bits) + BigInt(step))),
    )
    .flatMap((it) => [Number(it), String(it)]),
  ...[9999.99, 9999.995, 10_000, -10_000, 0.001, 1e-7, 1e-46, 1e-320, 3.4e38, 3.5e38, 1e308, -0].flatMap(
    (it) => [it, String(it)],
  ),
  ...[
    '',
    ' ',
    '+5',
    '05',
    '1.',
    '.5',
    '1e3',
    '0x10',
    '１２',
    'NaN',
    'Infinity',
    'TRUE',
    'yes',
    's',
    'M',
    'a,b',
    '{a}',
    '"',
    '\\',
    "'",
  ],
  ...['abcde', 'abcdef', '😀😀😀😀😀', '😀😀😀😀😀😀', 'abcde ', 'a\0', '\ud800', 'null', '$1', '?'],
  ...[
    '0000-01-01',
    '0001-01-01',
    '0099-12-31',
    '9999-12-31',
    '+010000-01-01',
    '-000001-01-01',
    '2026-02-29',
    '2024-02-29',
  ],
  ...[
    '0001-01-01T00:00:00+14:00',
    '9999-12-31T23:59:59.999Z',
    '2026-01-02T03:04',
    '2026-01-02 03:04:05,5 +01',
    'now',
  ],
  ...[
    '24:00:00',
    '23:59:60',
    '10:30',
    '10:30:00.1234567',
    '10:30:00+16:00',
    '123E4567-E89B-42D3-A456-426614174000',
    '123e4567',
  ],
  ...[
    [''],
    ['a,b'],
    ['a\0'],
    ['"', '\\', '{'],
    [null],
    [['a']],
    { '\0': 1 },
    { a: '\udc00' },
    { toPostgres: 1 },
    { $ne: 1 },
  ],
];

/**
 * `write(Dto, id, body)` runs the manual's recipe, or creates without an id. `read(Dto, id)` gives the DTO.
 * `byRepository` leaves out the fields without a conversion, which the table of column types has.
 */
export function itChecksBodiesByTheColumns({ Gadget, Part }, { support, write, read, byRepository = false }) {
  @Dto(() => Part)
  class PartDto {
    @DtoField({ readOnly: true }) id;
    @DtoField() amount;
    @DtoReference('gadget') gadgetId;
  }
  @Dto(() => Gadget)
  class GadgetDto {
    @DtoField({ readOnly: true }) id;
    @DtoField({ schema: z.string().trim() }) code;
    @DtoField({ writeOnly: true }) secret;
    @DtoField() stock;
    @DtoField() role;
    @DtoField() label;
    @DtoReference('maker') makerId;
    @DtoCollection({ dto: () => PartDto, matchBy: 'id' }) parts;
  }
  const schema = (mode, dto: any = GadgetDto) => schemaOf(support(), dto, mode);
  const whole = { code: 'a', secret: 's', makerId: 1 };

  it('requires of a new row what cannot be null and has no other value', () => {
    expect(faultyPaths(schema('create'), { parts: [{}] })).toEqual([
      'code',
      'secret',
      'makerId',
      'parts.0.amount',
    ]);
    expect(jsonSchemaOf(schema('create')).required).toEqual(['code', 'secret', 'makerId']);
  });

  it('requires of a PUT each field that cannot be null, unless it is write-only', () => {
    expect(faultyPaths(schema('replace'), {})).toEqual(['code', 'stock', 'role', 'makerId']);
  });

  it('requires nothing of a PATCH, but for a new item', () => {
    expect(faultyPaths(schema('patch'), { parts: [{ id: 1 }, {}, { id: '' }] })).toEqual([
      'parts.1.amount',
      'parts.2.amount',
    ]);
  });

  it('refuses null where the column does', () => {
    const nulls = { code: null, stock: '', label: null, makerId: null, parts: null };
    expect(faultyPaths(schema('patch'), nulls)).toEqual(['code', 'stock', 'makerId']);
  });

  it("measures a text in characters, after the user's rule", () => {
    expect(verdictOf(schema('patch'), { code: ' 😀😀😀😀😀 ' }).value).toEqual({ code: '😀😀😀😀😀' });
    expect(verdictOf(schema('patch'), { code: 'abcdef' }).faults).toEqual([
      'code: Expected at most 5 characters.',
    ]);
  });

  it('says nothing of the type behind a converter', () => {
    @Dto(() => Gadget)
    class StockDto {
      @DtoField({ converter: { convertToEntity: (value: any) => value.boxes * 12 } }) stock;
    }
    expect([{ boxes: 2 }, null].map((stock) => faultyPaths(schema('patch', StockDto), { stock }))).toEqual([
      [],
      ['stock'],
    ]);
  });

  it('promises in a response what the entity always has', () => {
    const { required, properties } = jsonSchemaOf(schema('response'));
    expect(required).toEqual(['id', 'code', 'stock', 'role', 'label', 'makerId', 'parts']);
    expect(properties).toMatchObject({
      label: { type: ['string', 'null'] },
      makerId: { type: 'integer' },
      parts: { type: 'array' },
    });
  });

  const CONVERTED = {
    countText: ['count', [String, Number]],
    priceNumber: ['price', [Number, String]],
    labelNumber: ['label', [Number, String]],
    countDate: ['count', [Date, Number]],
    momentText: ['moment', [String, Date]],
    momentEpoch: ['moment', [Number, Date]],
  };

  it('passes no value that the database refuses, and reads back what the response schema says', async () => {
    const id = await write(GadgetDto, undefined, verdictOf(schema('create'), whole).value);
    const drawn = fc.sample(
      fc.oneof(
        fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.integer(),
      ),
      { seed: 1, numRuns: Number(process.env.BODY_VALUES ?? 25) },
    );
    const fields = [
      ...Object.keys(byRepository ? {} : SOUND).map((name) => [name, [name]]),
      ...Object.entries(CONVERTED),
    ] as any[];
    const wrong = [];
    for (const [name, [path, types]] of fields) {
      class ValueDto {}
      DtoField({ value: path, types })(ValueDto.prototype, name);
      Dto(() => Gadget)(ValueDto);
      const [patch, response] = [schema('patch', ValueDto), schema('response', ValueDto)];
      const isResponse = createAjv().compile(jsonSchemaOf(response));
      const sound = SOUND[name];
      if (name in SOUND) assert.equal(verdictOf(patch, { [name]: sound }).faults, undefined);
      // The other databases have limits that no entity declares, or none at all.
      for (const sent of [sound, null, ...(dialect === 'postgres' ? json([...EDGES, ...drawn]) : [])]) {
        const { value } = verdictOf(patch, { [name]: sent });
        try {
          if (value === undefined) continue;
          await write(ValueDto, id, value);
          const dto = await read(ValueDto, id);
          assert.equal(verdictOf(response, dto).faults, undefined);
          assert.ok(isResponse(json(dto)), JSON.stringify([dto, isResponse.errors]));
        } catch (error) {
          wrong.push(`${name} = ${JSON.stringify(sent)}: ${error.message}`);
        }
      }
      if (verdictOf(patch, { [name]: null }).value) await write(ValueDto, id, { [name]: null });
    }
    expect(wrong).toEqual([]);
  }, 600_000);
}
