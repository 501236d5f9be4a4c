import { describe, expect, it } from '@jest/globals';
import {
  Converters,
  Dto,
  DtoCollection,
  DtoField,
  DtoReference,
  DtoSupport,
  schemaOf,
} from 'nestjs-geda/core';
import { make, thrownBy } from '../support/helpers.js';
import { faultyPaths, verdictOf } from '../support/schemas.js';
import { describeEveryWay } from '../support/styles.js';

describe('a body, checked by emitted types', () => {
  enum Status {
    Open = 1,
    Paid = 2,
  }
  @Dto()
  class LineDto {
    @DtoField({ readOnly: true }) id: number;
    @DtoField() quantity: number;
  }
  @Dto()
  class OrderDto {
    @DtoField({ readOnly: true }) id: number;
    @DtoField({ version: true }) version: number;
    @DtoField() note: string;
    @DtoField() total: number;
    @DtoField() gift: boolean;
    @DtoField() due: Date;
    @DtoField({ types: [String, Date] }) placed: string;
    @DtoField() serial: bigint;
    @DtoField() extras: Record<string, unknown>;
    @DtoField({ converter: Converters.enumNames(Status) }) status: string;
    @DtoField({ each: true, types: [Number, String], maxItems: 2 }) sizes: number[];
    @DtoReference('customer') customerId: number;
    @DtoCollection({ dto: () => LineDto, matchBy: 'id' }) lines: LineDto[];
  }
  const patch = schemaOf(new DtoSupport(), OrderDto, 'patch');

  it('becomes a copy with the writable fields, the keys of items and the version', () => {
    const body = { id: 'any', version: 2, extras: { a: [1] }, lines: [{ id: 1, quantity: 2 }, { id: null }] };
    const { value } = verdictOf(patch, body);
    expect(value).toEqual({ version: 2, extras: { a: [1] }, lines: [{ id: 1, quantity: 2 }, {}] });
    expect(value.extras.a).not.toBe(body.extras.a);
  });

  it('takes text that is not ambiguous for a number, a boolean or a date', () => {
    const body = {
      total: ' 1.50 ',
      gift: 'TRUE',
      due: '2026-01-02',
      serial: '9007199254740993',
      status: 'paid',
      sizes: ['3'],
    };
    const { value } = verdictOf(patch, { ...body, customerId: '7', placed: '2026-01-02' });
    expect(value).toEqual({
      total: 1.5,
      gift: true,
      due: new Date('2026-01-02T00:00:00Z'),
      serial: 9007199254740993n,
      status: 'Paid',
      sizes: [3],
      customerId: 7,
      placed: '2026-01-02',
    });
    expect(verdictOf(patch, value)).toEqual({ value });
  });

  it('takes an empty text for null, except in a text', () => {
    const empty = { total: '', gift: '', due: '', placed: '', customerId: '', note: '' };
    const nulls = { total: null, gift: null, due: null, placed: null, customerId: null, note: '' };
    expect(verdictOf(patch, empty).value).toEqual(nulls);
  });

  it.each([
    ['note', 5, 'Expected a text, but got a number.'],
    ['note', { $ne: '' }, 'Expected a text, but got an object.'],
    ['note', 'a\0', 'NUL character'],
    ['note', 'half \ud83d', 'surrogate'],
    ['total', { increment: 100 }, 'Expected a number, but got an object.'],
    ['total', [1], 'Expected a number, but got an array.'],
    ['total', '1,5', 'A comma is ambiguous'],
    ['total', Infinity, 'a finite number'],
    ['gift', 1, 'Expected true or false'],
    ['due', '01/02/2026', 'day and month is ambiguous'],
    ['due', 5, 'Expected a date as text'],
    ['placed', '2026-02-30', 'does not exist'],
    ['serial', 1.5, 'a whole number'],
    ['status', 'Lost', 'one of: Open, Paid'],
    ['sizes', 3, 'Expected an array'],
    ['sizes', [1, 2, 3], 'than the 2 that this field takes'],
    ['extras', { deep: ['\0'] }, 'extras.deep.0: The text has a NUL'],
    ['extras', { '\0': 1 }, 'NUL'],
    ['customerId', { id: 1 }, 'Expected a number'],
    ['lines', [null], 'lines.0: Expected an object, but got null'],
    ['lines', [[]], 'lines.0: Expected an object'],
    ['lines', [{ id: {} }], 'lines.0.id: Expected a number'],
  ])('refuses %s: %j', (name, value, message) => {
    expect(verdictOf(patch, { [name]: value }).faults).toEqual([expect.stringContaining(message)]);
  });

  it.each([undefined, null, 'text', [], new Map()])('refuses %p as a body', (body) => {
    expect(verdictOf(patch, body).faults).toEqual([expect.stringMatching(/^: Expected an object/)]);
  });

  it('reports all faults at once, up to 100', () => {
    expect(faultyPaths(patch, { note: 1, lines: [{}, { quantity: 'x', other: 1 }] })).toEqual([
      'note',
      'lines.1.quantity',
      'lines.1.other',
    ]);
    expect(faultyPaths(patch, { lines: Array(500).fill({ quantity: [] }) })).toHaveLength(100);
  });

  it('refuses an undeclared property with the nearest name, unless told to ignore it', () => {
    const body = JSON.parse('{ "notee": "a", "__proto__": { "note": "b" }, "constructor": 1 }');
    expect(verdictOf(patch, body).faults).toEqual([
      'notee: There is no such property. Did you mean "note"?',
      '__proto__: There is no such property.',
      'constructor: There is no such property.',
    ]);
    const ignoring = schemaOf(new DtoSupport({ unknownFields: 'ignore' }), OrderDto, 'patch');
    expect(verdictOf(ignoring, body)).toEqual({ value: {} });
  });

  it('checks an instance of the DTO as well', () => {
    const body = make(OrderDto, { note: 'a', lines: [make(LineDto, { quantity: 2 })] });
    expect(verdictOf(patch, body).value).toEqual({ note: 'a', lines: [{ quantity: 2 }] });
  });

  it('holds to the limits, in data of no declared shape too', () => {
    const limited = schemaOf(new DtoSupport({ limits: { maxDepth: 2, maxItems: 2 } }), OrderDto, 'patch');
    const cycle: any = {};
    Object.assign(cycle, { left: cycle, right: cycle });
    expect(verdictOf(limited, { extras: cycle }).faults).toEqual([
      expect.stringContaining('limits.maxDepth'),
    ]);
    expect(verdictOf(limited, { lines: [{}, {}, {}] }).faults).toEqual([
      expect.stringContaining('limits.maxItems'),
    ]);
  });

  it('names a mistake in the call', () => {
    class Unmapped {}
    expect(thrownBy(() => schemaOf(new DtoSupport(), OrderDto, 'put' as any)).message).toMatch(
      'no mode "put"',
    );
    expect(thrownBy(() => schemaOf(new DtoSupport(), Unmapped, 'patch')).message).toMatch(
      'it has no bindings',
    );
    expect(thrownBy(() => new DtoSupport({ unknownFields: 'strip' as any })).message).toMatch(
      'unknownFields',
    );
  });
});

describeEveryWay('a checked body', (style) => {
  const { Dto, DtoField, DtoParent, DtoCollection, DtoMap, DtoVirtualField, DtoProjection, createSupport } =
    style;

  it('has only the key of a parent, and nothing of what is only read', () => {
    @Dto()
    class CustomerDto {
      @DtoField() id: number;
      @DtoField() name: string;
    }
    @Dto()
    class OrderDto {
      @DtoField({ dto: () => CustomerDto }) @DtoParent() customer: CustomerDto;
      @DtoVirtualField({ converter: { convertToDto: () => 1 } }) total: number;
      @DtoVirtualField({ converter: { convertToEntity: () => undefined } }) coupon: string;
      @DtoProjection('lines.sku') skus: string[];
    }
    const schema = schemaOf(createSupport(), OrderDto, 'create');
    const body = { customer: { id: 1, name: 5 }, total: 'x', coupon: 'A', skus: 1 };
    expect(verdictOf(schema, body).value).toEqual({ customer: { id: 1 }, coupon: 'A' });
    expect(faultyPaths(schema, { customer: { name: 'Ada' }, coupon: 1 })).toEqual(['customer.id', 'coupon']);
  });

  it('has each value of a map checked, under whatever key', () => {
    @Dto()
    class PriceDto {
      @DtoField() cents: number;
    }
    @Dto()
    class ProductDto {
      @DtoMap({ dto: () => PriceDto, maxItems: 2 }) prices: Record<string, PriceDto>;
    }
    const schema = schemaOf(createSupport(), ProductDto, 'patch');
    const { value } = verdictOf(schema, JSON.parse('{ "prices": { "__proto__": { "cents": "5" } } }'));
    expect(Object.entries(value.prices)).toEqual([['__proto__', { cents: 5 }]]);
    expect(verdictOf(schema, { prices: new Map([['a', { cents: '1' }]]) }).value.prices).toEqual(
      new Map([['a', { cents: 1 }]]),
    );
    expect(faultyPaths(schema, { prices: { NOK: { cents: {} }, SEK: null } })).toEqual([
      'prices.NOK.cents',
      'prices.SEK',
    ]);
    expect(faultyPaths(schema, { prices: { a: {}, b: {}, c: {} } })).toEqual(['prices']);
  });

  it('keeps the read-only fields that a matcher or a filter may use', () => {
    @Dto()
    class LineDto {
      @DtoField({ readOnly: true }) id: number;
      @DtoField() quantity: number;
    }
    @Dto()
    class OrderDto {
      @DtoCollection({ dto: () => LineDto, dtoToEntityMatcher: { match: (a: any, b: any) => a.id === b.id } })
      lines;
      @DtoCollection({ dto: () => LineDto, whereDto: (line) => line.quantity !== 'skip' }) drafts;
    }
    const body = { lines: [{ id: 1 }], drafts: [{ quantity: 'skip' }, { id: 2 }] };
    expect(verdictOf(schemaOf(createSupport(), OrderDto, 'patch'), body).value).toEqual({
      lines: [{ id: 1 }],
      drafts: [{ id: 2 }],
    });
  });

  it('is checked at every depth of a recursive DTO, up to the limit', () => {
    @Dto()
    class FolderDto {
      @DtoField() name: string;
      @DtoCollection({ dto: () => FolderDto }) folders: FolderDto[];
    }
    const nested = (depth, name) =>
      Array.from({ length: depth - 1 }).reduce((inner) => ({ folders: [inner] }), { name });
    const schema = schemaOf(createSupport(), FolderDto, 'create');
    expect(faultyPaths(schema, nested(3, 1))).toEqual(['folders.0.folders.0.name']);
    expect(faultyPaths(schema, nested(500, 'a'))).toEqual([]);
    expect(verdictOf(schema, nested(501, 'a')).faults).toEqual([expect.stringContaining('limits.maxDepth')]);
    const unlimited = schemaOf(createSupport({ limits: { maxDepth: Infinity } }), FolderDto, 'create');
    expect(verdictOf(unlimited, nested(100_000, 'a')).faults).toEqual([
      expect.stringContaining('call stack'),
    ]);
  });

  it('follows the groups of each call, and hints at no field outside them', () => {
    @Dto()
    class UserDto {
      @DtoField() name: string;
      @DtoField({ groups: ['admin'] }) salary: number;
    }
    let groups = [];
    const support = createSupport({ perCall: () => ({ groups }) });
    const schema = schemaOf(support, UserDto, 'patch');
    expect(verdictOf(schema, { name: 'Ada', salary: 'x' }).value).toEqual({ name: 'Ada' });
    expect(verdictOf(schema, { salari: 1 }).faults).toEqual(['salari: There is no such property.']);
    groups = ['admin'];
    expect(verdictOf(schema, { salary: '5' }).value).toEqual({ salary: 5 });
    expect(verdictOf(schemaOf(support, UserDto, 'patch', { groups: [] }), { salary: 5 }).value).toEqual({});
  });

  it('needs a version that is required, unless it creates', () => {
    @Dto()
    class PageDto {
      @DtoField({ version: 'required' }) version: number;
    }
    const support = createSupport();
    const missed = (mode, body) => faultyPaths(schemaOf(support, PageDto, mode), body);
    expect([missed('create', {}), missed('patch', {}), missed('replace', { version: null })]).toEqual([
      [],
      ['version'],
      ['version'],
    ]);
  });
});

describe('a body of a DTO with subtypes', () => {
  @Dto({
    discriminator: 'type',
    subtypes: [
      { name: 'card', dto: () => CardDto },
      { name: 'cash', dto: () => CashDto },
    ],
  })
  class PaymentDto {
    @DtoField() cents: number;
  }
  @Dto()
  class CardDto extends PaymentDto {
    @DtoField() last4: string;
    @DtoField() reference: string;
  }
  @Dto()
  class CashDto extends PaymentDto {
    @DtoField() change: number;
    @DtoField() reference: number;
  }
  const support = new DtoSupport();
  const [create, patch] = (['create', 'patch'] as const).map((mode) => schemaOf(support, PaymentDto, mode));

  it('is checked as the subtype that it names', () => {
    expect(verdictOf(create, { type: 'cash', change: '2' }).value).toEqual({ type: 'cash', change: 2 });
    expect(faultyPaths(create, { type: 'cash', last4: '1234' })).toEqual(['last4']);
    expect(verdictOf(create, { type: 'gold' }).faults).toEqual(['type: Expected one of: card, cash.']);
    expect(verdictOf(create, make(CardDto, { last4: '1' })).value).toEqual({ type: 'card', last4: '1' });
  });

  it('may name none in a PATCH, or where the DTO is itself a subtype', () => {
    expect(faultyPaths(create, { cents: 1 })).toEqual(['type']);
    expect(verdictOf(patch, { cents: 1, change: '2' }).value).toEqual({ cents: 1, change: 2 });
    expect(verdictOf(patch, { reference: 1 }).faults).toEqual([
      expect.stringContaining('needs "type" beside it'),
    ]);
    expect(faultyPaths(schemaOf(support, CardDto, 'create'), { last4: '1' })).toEqual([]);
  });
});

it('follows a registry that changes after the schema was made', () => {
  class NoteDto {}
  const support = new DtoSupport();
  const mapping = support.createRegistry('v2').dto<any>(NoteDto).forEntityGeneric();
  mapping.withField('text');
  const schema = schemaOf(support, NoteDto, 'patch', { registry: 'v2' });
  expect(faultyPaths(schema, { title: 'a' })).toEqual(['title']);
  mapping.withField('title');
  expect(faultyPaths(schema, { title: 'a' })).toEqual([]);
});
