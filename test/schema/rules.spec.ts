import { describe, expect, it } from '@jest/globals';
import * as cv from 'class-validator';
import { Dto, DtoCollection, DtoField, DtoMap, DtoSupport, schemaOf } from 'nestjs-geda/core';
import * as v from 'valibot';
import { z } from 'zod';
import { rejectionOf, thrownBy, tick } from '../support/helpers.js';
import { createAjv, faultyPaths, jsonSchemaOf, verdictOf } from '../support/schemas.js';
import { describeEveryWay } from '../support/styles.js';

const ruleOf = (validate): any => ({ '~standard': { version: 1, vendor: 'test', validate } });

describeEveryWay('the schema option', ({ Dto, DtoField, DtoCollection, createSupport }) => {
  it('gets values of the right type, never null, and gives the value to store', () => {
    const seen = [];
    // ArkType's schemas are functions.
    const callable = Object.assign(
      () => undefined,
      ruleOf((value) => (seen.push(value), { value })),
    );
    @Dto()
    class UserDto {
      @DtoField({ schema: z.string().trim().min(2) }) name: string;
      @DtoField({ schema: v.pipe(v.number(), v.minValue(18, 'Too young.')) }) age: number;
      @DtoField({ schema: callable }) score: number;
      @DtoField({ schema: z.number() }) rank: number | null;
    }
    const schema = schemaOf(createSupport(), UserDto, 'patch');
    expect(verdictOf(schema, { name: ' Ada ', age: '36', rank: '1' }).value).toEqual({
      name: 'Ada',
      age: 36,
      rank: 1,
    });
    expect(verdictOf(schema, { name: ' A ', age: 17 }).faults).toEqual([
      expect.stringMatching(/^name: Too small/),
      'age: Too young.',
    ]);
    for (const score of [null, '', undefined, {}, '7']) verdictOf(schema, { score });
    expect(seen).toEqual([7]);
  });

  it('may be asynchronous at any depth, and the rules around it wait', async () => {
    const isFree = z.string().refine(async (sku) => (await tick(), sku !== 'taken'), 'Taken.');
    const seen = [];
    @Dto()
    class LineDto {
      @DtoField({ schema: isFree.toUpperCase() }) sku: string;
    }
    @Dto({ schema: ruleOf((value) => (seen.push(value), { value })) })
    class OrderDto {
      @DtoField() note: string;
      @DtoCollection({ dto: () => LineDto }) lines: LineDto[];
    }
    const schema = schemaOf(createSupport(), OrderDto, 'create');
    const refused = await verdictOf(schema, { note: 1, lines: [{ sku: 'a' }, { sku: 'taken' }] });
    expect(refused.faults).toEqual([expect.stringMatching(/^note/), 'lines.1.sku: Taken.']);
    expect(await verdictOf(schema, { lines: [{ sku: 'a' }] })).toEqual({ value: { lines: [{ sku: 'A' }] } });
    expect(seen).toEqual([{ lines: [{ sku: 'A' }] }]);
  });

  it('loses none of the fields that a rule for a DTO or a list does not name', () => {
    const period = z
      .object({ from: z.number(), to: z.number() })
      .refine(({ from, to }) => from < to, { path: ['to'] });
    @Dto()
    class GuestDto {
      @DtoField({ readOnly: true }) id: number;
      @DtoField() name: string;
    }
    @Dto({ schema: period })
    class StayDto {
      @DtoField() from: number;
      @DtoField() to: number;
      @DtoCollection({
        dto: () => GuestDto,
        matchBy: 'id',
        schema: z.array(z.object({ name: z.string().trim() })).min(1),
      })
      guests: GuestDto[];
    }
    const schema = schemaOf(createSupport(), StayDto, 'create');
    expect(verdictOf(schema, { from: 1, to: 2, guests: [{ id: 4, name: ' Ada' }] }).value).toEqual({
      from: 1,
      to: 2,
      guests: [{ id: 4, name: 'Ada' }],
    });
    expect([faultyPaths(schema, { from: 2, to: 1 }), faultyPaths(schema, { guests: [] })]).toEqual([
      ['to'],
      ['guests'],
    ]);
  });

  it('passes on what a rule throws, and refuses what is no rule', async () => {
    @Dto()
    class UserDto {
      @DtoField({ schema: ruleOf(() => Promise.reject(new Error('Offline'))) }) name: string;
    }
    @Dto()
    class WrongDto {
      @DtoField({ schema: { type: 'string' } as any }) name: string;
    }
    const support = createSupport();
    expect((await rejectionOf(verdictOf(schemaOf(support, UserDto, 'patch'), { name: 'a' }))).message).toBe(
      'Offline',
    );
    expect(thrownBy(() => support.verify(WrongDto)).message).toMatch(
      'WrongDto.name: schema needs a Standard Schema',
    );
  });
});

describe('class-validator decorators', () => {
  @cv.ValidatorConstraint({ async: true })
  class IsFree {
    validate = async (name) => (await tick(), name !== 'root');
    defaultMessage = () => '$value is taken';
  }
  class Point {
    @cv.Max(90) latitude: number;
  }
  @Dto()
  class PhoneDto {
    @DtoField() @cv.Matches(/^\d+$/) number: string;
  }
  @Dto()
  class UserDto {
    @DtoField({ readOnly: true }) @cv.IsInt() id: number;
    @DtoField() @cv.IsEmail() email: string;
    @DtoField() @cv.IsOptional() @cv.Min(18) age: number;
    @DtoField() @cv.IsOptional() @cv.Validate(IsFree) name: string;
    @DtoField() @cv.ValidateIf((user) => user.age > 60) @cv.IsNotEmpty() pension: string;
    @DtoField({ each: true }) @cv.IsOptional() @cv.MaxLength(2, { each: true }) tags: string[];
    @DtoField() @cv.IsOptional() @cv.ValidateNested() home: Point;
    @DtoCollection({ dto: () => PhoneDto }) @cv.ValidateNested({ each: true }) phones: PhoneDto[];
    @cv.Equals(true) agrees: boolean;
  }
  const support = new DtoSupport();
  const [create, patch] = (['create', 'patch'] as const).map((mode) => schemaOf(support, UserDto, mode));

  it('reach into a class that inline fields map', () => {
    @Dto()
    class PlaceDto {
      @DtoField({ fields: { latitude: 'latitude' } }) @cv.ValidateNested() spot: Point;
    }
    const schema = schemaOf(support, PlaceDto, 'patch');
    expect([91, 9].map((latitude) => faultyPaths(schema, { spot: { latitude } }))).toEqual([['spot'], []]);
  });

  it("give class-validator's own messages, beside the derived ones", async () => {
    const body = {
      email: 'x',
      age: '61',
      name: 'root',
      tags: ['long'],
      home: { latitude: 91 },
      agrees: false,
    };
    const instance = Object.assign(new UserDto(), body, {
      id: 1,
      age: 61,
      home: Object.assign(new Point(), body.home),
    });
    const theirs = (await cv.validate(instance))
      .flatMap((it) => [it, ...it.children])
      .flatMap((it) => Object.values(it.constraints ?? {}));
    const { faults } = await verdictOf(create, body);
    expect(faults.map((fault) => fault.split(': ')[1]).sort()).toEqual(theirs.sort());
    expect(faultyPaths(patch, { age: {}, email: 'x', phones: [{ number: 'x' }] }).sort()).toEqual([
      'age',
      'email',
      'phones.0.number',
    ]);
  });

  it('judge an absent field in a new object, and not in a PATCH', () => {
    expect(faultyPaths(create, {})).toEqual(['email', 'agrees']);
    expect([faultyPaths(patch, {}), faultyPaths(patch, { email: null, age: null })]).toEqual([[], ['email']]);
    const { value } = verdictOf(create, { email: 'a@example.com', agrees: 'true' });
    expect(verdictOf(create, value)).toEqual({ value: { email: 'a@example.com', agrees: true } });
  });

  it('come along with borrowed bindings', () => {
    @Dto({ from: UserDto, pick: ['email'] })
    class ContactDto {}
    expect(faultyPaths(schemaOf(support, ContactDto, 'patch'), { email: 'x' })).toEqual(['email']);
  });

  it('are documented', () => {
    const { properties, required } = jsonSchemaOf(create);
    expect(required).toEqual(['email']);
    expect(properties.email).toEqual({ type: 'string', format: 'email' });
    expect(properties.age).toEqual({ type: ['number', 'null'], minimum: 18 });
  });

  it('stop the schema where they could not be honoured', () => {
    @Dto()
    class RouteDto {
      @DtoField() @cv.ValidateNested({ each: true }) points: Point[];
    }
    expect(thrownBy(() => schemaOf(support, RouteDto, 'patch')).message).toMatch(
      'RouteDto.points: @ValidateNested cannot be honoured',
    );
  });
});

it("keeps a tuple's further items apart from those of the list that it narrows", () => {
  @Dto()
  class RouteDto {
    @DtoField({ schema: z.tuple([z.number(), z.number()]) }) start: number[];
    @DtoField({ each: true, schema: z.tuple([z.number(), z.number()]) }) end: number[];
  }
  const schema = jsonSchemaOf(schemaOf(new DtoSupport(), RouteDto, 'patch'));
  const passes = (point) =>
    createAjv(undefined, { strict: false }).validate(schema, { start: point, end: point });
  expect(
    [
      [1, 2],
      [1, 2, 3],
      ['a', 2],
    ].map(passes),
  ).toEqual([true, false, false]);
});

describe('a rule in a PATCH', () => {
  @Dto({ schema: z.object({ quantity: z.number().default(1) }).partial() })
  class LineDto {
    @DtoField() id: number;
    @DtoField() quantity: number;
  }

  @Dto({ schema: z.object({ status: z.string().default('open') }).partial() })
  class OrderDto {
    @DtoField() status: string;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id', schema: z.array(z.any()).min(1) }) lines;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id' }) @cv.IsOptional() @cv.ArrayMinSize(1) gifts;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id', schema: z.array(z.any()).max(3) }) returns;
  }
  const verdict = (mode, body) => verdictOf(schemaOf(new DtoSupport(), OrderDto, mode), body);

  it('gives a default only to what is new', () => {
    expect(verdict('patch', { lines: [{ id: 1 }, {}] }).value).toEqual({
      lines: [{ id: 1 }, { quantity: 1 }],
    });
    expect(verdict('create', {}).value).toEqual({ status: 'open' });
  });

  it.each(['lines', 'gifts'])('refuses null for %s as it does an empty list', (name) => {
    const { faults } = verdict('patch', { [name]: null });
    expect([faults.length, faults]).toEqual([1, verdict('patch', { [name]: [] }).faults]);
  });

  it('takes null for a list that may be empty', () => {
    expect(verdict('patch', { returns: null }).value).toEqual({ returns: null });
  });
});

describe.each([
  [
    'Zod',
    (shape) => z.looseObject(shape),
    (value) => z.any().default(value),
    z.array,
    (change) => z.any().transform(change),
  ],
  [
    'Valibot',
    (shape) => v.looseObject(shape),
    (value) => v.optional(v.any(), value),
    v.array,
    (change) => v.pipe(v.any(), v.transform(change)),
  ],
] as any[])('a default of %s in a PATCH', (_name, object, orElse, array, transform) => {
  const line = object({ quantity: orElse(1) });
  const patchOf = (options, body, rule = undefined) => {
    @Dto()
    class LineDto {
      @DtoField() id: number;
      @DtoField() quantity: number;
      @DtoField() note: string;
    }
    @Dto({ schema: rule })
    class OrderDto {
      @DtoField() status: string;
      @DtoField({ dto: () => LineDto, schema: options.main }) main;
      @DtoField({ fields: { quantity: 'quantity', note: 'note' }, schema: options.inline }) inline;
      @DtoCollection({ dto: () => LineDto, matchBy: 'id', schema: options.lines }) lines;
      @DtoMap({ dto: () => LineDto, schema: options.byCode }) byCode;
    }
    return verdictOf(schemaOf(new DtoSupport(), OrderDto, 'patch'), body).value;
  };
  const rules = {
    main: line,
    inline: line,
    lines: array(line),
    byCode: object({ A: line, B: orElse({ quantity: 1 }) }),
  };
  const body = {
    main: { note: 'a' },
    inline: { note: 'b' },
    lines: [{ id: 1 }],
    byCode: { A: { note: 'c' } },
  };

  it("is left out of what is nested, be the rule a field's or the parent's", () => {
    expect(patchOf(rules, body)).toEqual(body);
    expect(patchOf({}, body, object({ ...rules, status: orElse('open') }))).toEqual(body);
  });

  it('is left out of the items of a list that the rule sorts or filters', () => {
    const lines = [{ id: 1, quantity: 5 }, { id: 2, note: 'a' }, { note: 'new' }, { id: 3 }];
    const after = (change) =>
      patchOf({ lines: transform((all) => change(all.map((it) => ({ quantity: 1, ...it })))) }, { lines })
        .lines;
    const added = { note: 'new', quantity: 1 };
    expect(after((all) => all.reverse())).toEqual([lines[3], added, lines[1], lines[0]]);
    expect(after((all) => all.slice(1))).toEqual([lines[1], added, lines[3]]);
  });

  it('is left out where the rule edits its input, or gives an instance', () => {
    class Parsed {
      status = 'open';
    }
    for (const change of [
      (it) => Object.assign(it, { status: 'open' }),
      (it) => Object.assign(new Parsed(), it),
    ])
      expect(patchOf({}, { lines: [] }, transform(change))).toEqual({ lines: [] });
  });
});

describe('a list that has to have items', () => {
  @Dto()
  class LineDto {
    @DtoField() id: number;
  }
  @Dto({ schema: z.object({ spares: z.array(z.any()).min(1).nullish() }) })
  class BoxDto {
    @DtoCollection({ dto: () => LineDto, matchBy: 'id', schema: v.pipe(v.array(v.any()), v.minLength(1)) })
    lines;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id' }) @cv.IsOptional() @cv.ArrayNotEmpty() gifts;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id' }) spares;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id', schema: z.array(z.any()).max(3) }) returns;
    @DtoMap({ dto: () => LineDto, schema: z.any().refine((all) => Object.keys(all).length > 0) }) byCode;
  }
  @Dto()
  class ShipmentDto {
    @DtoField({ dto: () => BoxDto }) box;
    @DtoCollection({ dto: () => BoxDto }) boxes;
  }
  const support = new DtoSupport();
  const full = { lines: [{ id: 1 }], gifts: [{ id: 2 }], spares: [{ id: 3 }], byCode: { A: { id: 4 } } };

  it.each(Object.keys(full))('is not emptied by null, nor by a PUT without %s', (name) => {
    const box = { ...full, [name]: null };
    expect(faultyPaths(schemaOf(support, ShipmentDto, 'patch'), { box, boxes: [box] })).toEqual([
      `box.${name}`,
      `boxes.0.${name}`,
    ]);
    expect(faultyPaths(schemaOf(support, BoxDto, 'replace'), { ...full, [name]: undefined })).toEqual([name]);
  });

  it('may be left out of a PATCH, and one that may be empty out of a PUT', () => {
    expect(verdictOf(schemaOf(support, BoxDto, 'patch'), {})).toEqual({ value: {} });
    expect(verdictOf(schemaOf(support, BoxDto, 'replace'), full).value).toStrictEqual(full);
  });
});

describe("class-validator's rules for a text", () => {
  @Dto()
  class EventDto {
    @DtoField() @cv.IsDateString() @cv.MinDate(new Date('2020-01-01')) start: Date;
    @DtoField() @cv.IsISO8601({ strict: true }) @cv.Matches(/^[\d-]{10}$/) day: Date;
    @DtoField() @cv.IsNumberString() seats: number;
    @DtoField() @cv.IsString() title: string | null;
  }
  const schema = schemaOf(new DtoSupport(), EventDto, 'patch');

  it('pass a text that the check converts, and the checked copy too', () => {
    const value = { start: new Date('2026-03-01T09:00:00Z'), day: new Date('2026-03-01'), seats: 40 };
    expect(verdictOf(schema, { start: '2026-03-01T10:00:00+01:00', day: '2026-03-01', seats: '40' })).toEqual(
      { value },
    );
    expect(verdictOf(schema, value)).toEqual({ value });
  });

  it('still refuse what they would', () => {
    expect(faultyPaths(schema, { start: 'soon' })).toEqual(['start']);
    expect(faultyPaths(schema, { start: '2019-01-01', day: '2026-03-01T10:00:00Z', title: 5 })).toEqual([
      'start',
      'day',
      'title',
    ]);
  });
});

describe("a decorator's own message", () => {
  @Dto()
  class UserDto {
    @DtoField() @cv.IsString() @cv.IsNotEmpty({ message: 'Tell us your $property.' }) name: string;
    @DtoField()
    @cv.Min(18, { message: () => 'Tell us your age.' })
    @cv.Max(99, { message: 'Too old.' })
    age: number;
    @DtoField() @cv.IsNotEmpty() @cv.IsAlpha('en-US', { message: 'Letters only.' }) city: string;
    @cv.IsDefined({ message: 'Agree first.' }) agrees: boolean;
  }
  const schema = schemaOf(new DtoSupport(), UserDto, 'create');
  const faultsWith = (city) => [
    'name: Tell us your name.',
    'age: Tell us your age.',
    `city: ${city}`,
    'agrees: Agree first.',
  ];

  it('is given for a field that is missing, null or blank', () => {
    expect(verdictOf(schema, {}).faults).toEqual(faultsWith('This is required.'));
    expect(verdictOf(schema, { name: null, age: '', city: null, agrees: null }).faults).toEqual(
      faultsWith('This cannot be null or empty.'),
    );
  });
});
