import { describe, expect, it } from '@jest/globals';
import * as geda from 'nestjs-geda/core';
import { make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

const { Converters } = geda;
const noon = new Date('2026-02-01T12:00:00Z');

describeEveryWay('type conversion', ({ Dto, DtoField, createSupport }) => {
  const field = (options, supportOptions?) => {
    @Dto()
    class ValueDto {
      @DtoField(options) value;
    }
    const support = createSupport(supportOptions);
    return {
      read: (value) => support.assembleDto(ValueDto, { value }).value,
      write: (value) => support.assembleEntity(make(ValueDto, { value }), { value: 'old' }).value,
    };
  };

  it.each([
    [String, Date, '2026-02-01T12:00:00.000Z', noon],
    [String, Number, '-1.5', -1.5],
    [String, BigInt, '9007199254740993', 9007199254740993n],
    [String, Boolean, 'false', false],
    [Number, Date, noon.getTime(), noon],
    [Number, BigInt, 7, 7n],
  ])('converts %p and %p both ways round, and keeps null', (first, second, a, b) => {
    const [forth, back] = [field({ types: [first, second] }), field({ types: [second, first] })];
    expect([forth.read(b), forth.write(a), back.read(a), back.write(b)]).toEqual([a, b, b, a]);
    expect([forth.read(null), forth.write(null)]).toEqual([null, null]);
  });

  it.each([
    [Date, ' 2026-02-01t12:00z ', noon],
    [Date, '2026-02-01 13:30:00.000000+0130', noon],
    [Date, '2024-02-29', new Date('2024-02-29T00:00:00Z')],
    [Date, '0050-01-01', new Date('0050-01-01T00:00:00Z')],
    [Number, ' +1.50E2 ', 150],
    [Number, 12, 12],
    [Boolean, ' TRUE ', true],
    [BigInt, ' -12 ', -12n],
  ])('reads a %p from %p', (type, text, expected) => {
    expect(field({ types: [String, type] }).write(text)).toEqual(expected);
  });

  it.each([
    [String, Date, '01/02/2026', /order of day and month.*ISO 8601/],
    [String, Date, '2026-02-01T12:00:00', /no offset/],
    [String, Date, '2026-02-30', /day does not exist/],
    [String, Date, '2026-02-01T25:00Z', /time does not exist/],
    [String, Date, '2026-02-01T12:00:00.0001Z', /millisecond/],
    [String, Date, '', /empty/],
    [String, Date, {}, /an object/],
    [String, Number, '', /empty/],
    [String, Number, '1,234', /comma is ambiguous.*Expected a number/],
    [String, Number, '0x10', /not in that form/],
    [String, Number, '9007199254740993', /2\^53/],
    [String, Number, '0.12345678901234567891', /precision/],
    [String, Number, '1e-999', /precision/],
    [String, BigInt, '1.5', /whole number/],
    [String, Boolean, 'yes', /true or false/],
    [Number, BigInt, 1.5, /decimals/],
    [Number, Date, 9e15, /out of range/],
    [BigInt, Number, 2n ** 53n, /2\^53/],
  ])('refuses to turn a %p into a %p from %p', (dtoType, entityType, value, reason) => {
    const error = thrownBy(() => field({ types: [dtoType, entityType] }).write(value));
    expect(error).toMatchObject({
      code: 'INVALID_VALUE',
      path: 'value',
      message: expect.stringMatching(reason),
    });
    if (value) expect(error.message).not.toContain(String(value));
  });

  it('converts nothing unless asked', () => {
    expect(field({}).write('2026-02-01')).toBe('2026-02-01');
  });

  it('takes new pairs and replacements, which never see null', () => {
    const converter = { convertToDto: (url) => url.href, convertToEntity: (text) => new URL(text) };
    const yesNo = { convertToDto: (on) => (on ? 'Y' : 'N'), convertToEntity: (text) => text === 'Y' };
    const options = {
      adapters: { yesNo },
      typeConverters: [
        { dtoType: String, entityType: URL, converter },
        { dtoType: String, entityType: Boolean, converter: 'yesNo' },
      ],
    };
    const link = field({ types: [String, URL] }, options);
    expect([link.read(link.write('a:b')), link.write(null)]).toEqual(['a:b', null]);
    expect(field({ types: [String, Boolean] }, options).read(true)).toBe('Y');
    expect(() => field({ types: [String, URL] }).read(1)).toThrow(
      /no conversion between String \(DTO\) and URL/,
    );
  });

  it('takes the pair from emitted metadata, for a field or a class', () => {
    const Column = () => () => undefined;
    class Event {
      @Column() at: Date = noon;
      @Column() seats: number = 3;
      @Column() title: string = 'Gala';
      bare = 1;
    }
    @Dto({ convert: true })
    class EventDto {
      @DtoField() at: string;
      @DtoField({ convert: false }) seats: string;
      @DtoField() title: string;
    }
    @Dto()
    class SeatsDto {
      @DtoField({ convert: true }) seats: string;
    }
    @Dto()
    class BareDto {
      @DtoField({ convert: true }) bare: string;
    }
    const support = createSupport();
    expect(support.assembleDto(EventDto, new Event())).toEqual({
      at: noon.toISOString(),
      seats: 3,
      title: 'Gala',
    });
    expect(support.assembleEntity(make(SeatsDto, { seats: '4' }), Event).seats).toBe(4);
    expect(() => support.assembleDto(BareDto, new Event())).toThrow(/Event\.bare.*emitDecoratorMetadata/);
  });

  it('names the members of an enum', () => {
    enum Size {
      Small,
      Large,
    }
    const size = field({ converter: Converters.enumNames(Size) });
    expect([size.read(Size.Small), size.write(' LARGE '), size.write(null)]).toEqual([
      'Small',
      Size.Large,
      null,
    ]);
    for (const name of ['0', 'constructor', 1])
      expect(() => size.write(name)).toThrow(/one of: Small, Large\./);
  });
});

describe('Converters.clone', () => {
  it('copies data deeply, cycles included, and shares other instances', () => {
    const value: any = {
      list: [{ at: noon }],
      set: new Set([[1]]),
      map: new Map([['a', {}]]),
      bytes: Buffer.from('a'),
      url: new URL('a:b'),
    };
    value.self = value;
    const copy: any = Converters.clone.convertToDto(value, null, null);
    expect(copy).toEqual(value);
    expect([copy.self === copy, copy.url === value.url]).toEqual([true, true]);
    for (const part of [
      (of) => of.list[0].at,
      (of) => [...of.set][0],
      (of) => of.map.get('a'),
      (of) => of.bytes.buffer,
    ]) {
      expect(part(copy)).not.toBe(part(value));
    }
  });
});
