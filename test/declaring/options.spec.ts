import { expect, it } from '@jest/globals';
import { schemaOf } from 'nestjs-geda/core';
import { retrieverOf, thrownBy } from '../support/helpers.js';
import { faultyPaths, jsonSchemaOf, verdictOf } from '../support/schemas.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('bytes as Base64', ({ Dto, DtoField, createSupport }) => {
  @Dto()
  class FileDto {
    @DtoField({ types: [String, Uint8Array] }) content;
    @DtoField({ types: [String, Buffer] }) digest;
    @DtoField({ types: [Uint8Array, String] }) icon;
  }
  const dtos = createSupport();
  const write = (body, file = {}, options = {}): any =>
    dtos.assembleEntity(body, file, { dtoClass: FileDto, ...options });

  it('reads just the bytes of a view, and writes the class that is named', () => {
    const file = {
      content: Uint8Array.of(0, 251, 255, 0).subarray(1, 3),
      digest: Buffer.alloc(0),
      icon: 'AQ==',
    };
    const dto = dtos.assembleDto(FileDto, file);
    expect({ ...dto }).toEqual({ content: '+/8=', digest: '', icon: Uint8Array.of(1) });
    expect(write({ ...dto })).toStrictEqual({ ...file, content: Uint8Array.of(251, 255) });
    expect(write({ content: null })).toEqual({ content: null });
  });

  it.each(['+/8=', '+/8', '-_8=', ' +/8= '])('takes %j, and keeps bytes that are the same', (text) => {
    const content = Buffer.of(251, 255);
    const changes = [];
    expect(write({ content: text }, { content }, { onChanges: (all) => changes.push(...all) }).content).toBe(
      content,
    );
    expect(changes).toEqual([]);
    expect(verdictOf(schemaOf(dtos, FileDto, 'patch'), { content: text })).toEqual({
      value: { content: '+/8=' },
    });
  });

  it.each(['A', 'AB==', 'AQ=', 'A Q==', '+_8=', 'AQ==AQ==', 'data:;base64,AQ==', 12, [[1]]])(
    'refuses %j',
    (content) => {
      expect(thrownBy(() => write({ content }))).toMatchObject({ code: 'INVALID_VALUE', path: 'content' });
      expect(faultyPaths(schemaOf(dtos, FileDto, 'patch'), { content })).toEqual(['content']);
    },
  );

  it.each(['create', 'response'] as const)('is documented for %s', (mode) => {
    expect(jsonSchemaOf(schemaOf(dtos, FileDto, mode)).properties.digest).toEqual({
      type: ['string', 'null'],
      format: 'byte',
    });
  });
});

describeEveryWay('required: true', (style) => {
  const { Dto, DtoField, DtoParent, DtoVirtualField, DtoCollection, DtoMap, DtoReference } = style;
  const required = true;
  @Dto()
  class DeviceDto {
    @DtoField() id;
    @DtoField({ required }) name;
  }
  @Dto()
  class LoginDto {
    @DtoField({ required, writeOnly: true }) password;
    @DtoField({ required, dto: DeviceDto }) device;
    @DtoField({ required, dto: DeviceDto }) @DtoParent() pairedWith;
    @DtoVirtualField({ required, converter: { convertToEntity: () => undefined } }) code;
    @DtoCollection({ required, dto: DeviceDto, matchBy: 'id' }) trusted;
    @DtoMap({ required, dto: DeviceDto }) byRoom;
    @DtoReference({ required }) realm;
    @DtoReference({ required, many: true }) roles;
    @DtoField({ required, groups: ['admin'] }) reason;
  }
  @Dto()
  class WrongDto {
    @DtoField({ required, readOnly: true }) id;
    @DtoField({ required, version: true }) version;
  }
  const dtos = style.createSupport();
  const names = ['password', 'device', 'pairedWith', 'code', 'trusted', 'byRoom', 'realm', 'roles'].sort();
  const faults = (mode, body, groups?) =>
    faultyPaths(schemaOf(dtos, LoginDto, mode, { groups }), body).sort();

  it.each(['create', 'replace'] as const)(
    'makes %s need every kind of field that the caller may write',
    (mode) => {
      expect(faults(mode, {})).toEqual(names);
      expect(faults(mode, {}, ['admin'])).toContain('reason');
      expect(jsonSchemaOf(schemaOf(dtos, LoginDto, mode)).required.sort()).toEqual(names);
    },
  );

  it.each(['create', 'replace', 'patch'])('refuses null in %s', (mode) => {
    expect(faults(mode, Object.fromEntries(names.map((name) => [name, null])))).toEqual(names);
  });

  it('asks a PATCH for it only in a new item', () => {
    expect(faults('patch', { device: {}, pairedWith: { id: 1 }, trusted: [{ id: 1 }, {}] })).toEqual([
      'trusted.1.name',
    ]);
  });

  it('is a mistake where no body is written', () => {
    expect(thrownBy(() => dtos.verify(WrongDto)).problems).toEqual([
      'WrongDto.id: readOnly and required exclude each other. Keep one.',
      "WrongDto.version: a version takes no required. Write version: 'required'.",
    ]);
  });
});

describeEveryWay('orderBy on a list of ids', ({ Dto, DtoReference, createSupport }) => {
  const list = (options) => DtoReference({ value: 'seats', many: true, readOnly: true, ...options });
  @Dto()
  class BookingDto {
    @list({ orderBy: 'asc', types: [String, Number] }) up;
    @list({ orderBy: 'desc', readOnly: false }) down;
    @list({ orderBy: (a, b) => (a % 10) - (b % 10) }) byLastDigit;
    @list({ orderBy: 'desc', key: ['row', 'id'] }) places;
    @list({ orderBy: ['row', '-id'], key: ['id', 'row'] }) byRow;
    @list({ orderBy: 'asc', value: 'tickets.seat' }) ticketed;
  }
  @Dto()
  class WrongDto {
    @list({ orderBy: 'name' }) byName;
    @DtoReference({ orderBy: 'asc', readOnly: true }) seat;
  }
  const seats = [
    { id: 10, row: 'B' },
    { id: 101, row: 'A' },
    { id: 9, row: 'B' },
  ];
  const dtos = createSupport({ adapters: { retriever: retrieverOf(seats) } });

  it("sorts the keys before they are converted, and leaves the entity's order", () => {
    const booking = { seats: [...seats], tickets: seats.map((seat) => ({ seat })) };
    const dto = dtos.assembleDto(BookingDto, booking);
    expect({ ...dto }).toEqual({
      up: ['9', '10', '101'],
      down: [101, 10, 9],
      byLastDigit: [10, 101, 9],
      places: [seats[0], seats[2], seats[1]],
      byRow: [seats[1], seats[0], seats[2]],
      ticketed: [9, 10, 101],
    });
    expect(dtos.assembleEntity(dto, booking).seats).toEqual(seats);
  });

  it('is a mistake with a name that is no part of the key, or on a single id', () => {
    expect(thrownBy(() => dtos.verify(WrongDto)).problems).toEqual([
      'WrongDto.byName: orderBy must be one of: asc, desc, id.',
      'WrongDto.seat: orderBy needs many: true.',
    ]);
  });
});

describeEveryWay('types that look swapped', ({ Dto, DtoField, DtoReference, createSupport }) => {
  const Column = (): PropertyDecorator => () => undefined;
  class Stock {
    @Column() count: string;
    @Column() since: Date;
    @Column() shelf: object;
    @Column() weight: number;
  }
  @Dto(() => Stock)
  class StockDto {
    @DtoField({ types: [String, Number] }) count: number;
    @DtoField({ types: [Date, String] }) since: string | null;
    @DtoReference({ types: [BigInt, String], readOnly: true }) shelf: string;
    @DtoField({ types: [String, Number] }) weight: string;
  }

  it("are told by the field's type, or else by the entity's", () => {
    expect(createSupport().verify(StockDto)).toEqual([
      "StockDto.count: types: [String, Number] looks swapped, since the DTO's type comes first. Write [Number, String].",
      expect.stringMatching(/^StockDto.since: .* Write \[String, Date\]/),
      expect.stringMatching(/^StockDto.shelf: .* Write \[String, BigInt\]/),
    ]);
  });
});
