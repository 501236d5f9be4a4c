import { expect, it } from '@jest/globals';
import { MappingError } from 'nestjs-geda/core';
import { Address, Order, shopDtos, storedOrder } from '../fixtures/shop.js';
import { json, make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('fields', (style) => {
  const { Dto, DtoField, DtoVirtualField, createSupport } = style;
  const { OrderDto } = shopDtos(style);
  const support = createSupport();
  const patch = (body, order = storedOrder()) => support.assembleEntity(body, order, { dtoClass: OrderDto });

  it('reads the declared fields and no others', () => {
    const dto = support.assembleDto(OrderDto, storedOrder());
    expect(dto).toBeInstanceOf(OrderDto);
    expect(json(dto)).toEqual({
      id: 7,
      note: 'Ring twice',
      city: 'Oslo',
      customerId: 1,
      lines: [
        { id: 1, quantity: 2, productId: 10 },
        { id: 2, quantity: 1, productId: 11 },
      ],
    });
  });

  it('ignores undeclared and read-only fields of a body', () => {
    expect(patch({ id: 99, secret: 'mine', isAdmin: true })).toEqual(storedOrder());
  });

  it('writes null, and leaves alone what is absent or undefined', () => {
    const expected = Object.assign(storedOrder(), { note: null });
    expect(patch({ note: null })).toEqual(expected);
    expect(support.assembleEntity(make(OrderDto, { note: null }), storedOrder())).toEqual(expected);
  });

  it('leaves a given DTO alone where the entity has undefined', () => {
    const dto = make(OrderDto, { note: 'kept', city: 'kept', lines: 'kept' });
    expect(support.assembleDto(dto, make(Order, { id: 1 }))).toBe(dto);
    expect(dto).toMatchObject({ id: 1, note: 'kept', city: 'kept', lines: 'kept' });
  });

  it('reads null inside a path as null', () => {
    expect(support.assembleDto(OrderDto, make(Order, { shipping: null })).city).toBeNull();
  });

  it('creates missing steps, but only for a value that is not null', () => {
    expect(patch({ city: 'Riga' }, new Order()).shipping).toStrictEqual(make(Address, { city: 'Riga' }));
    expect(support.assembleEntity({ city: 'Riga' }, Order, { dtoClass: OrderDto }).shipping).toBeInstanceOf(
      Address,
    );
    expect(patch({ city: null }, new Order()).shipping).toBeUndefined();
  });

  it('writes a null into a step that a later field creates', () => {
    class Flat {
      street = 'unknown';
    }
    @Dto()
    class FlatDto {
      @DtoField({ value: 'home.street', entity: Flat }) street;
      @DtoField({ value: 'home.city', entity: Flat }) city;
    }
    const body = make(FlatDto, { street: null, city: 'Riga' });
    expect(createSupport().assembleEntity(body, Order)).toEqual({ home: { street: null, city: 'Riga' } });
  });

  it('updates an existing step in place', () => {
    const order = storedOrder();
    const { shipping } = order;
    expect(patch({ city: null }, order).shipping).toBe(shipping);
    expect(shipping).toEqual({ street: 'Elm 1', city: null, zip: '0150' });
  });

  it('creates plain steps in a plain entity, and asks for the class in any other', () => {
    @Dto()
    class PlaceDto {
      @DtoField('shipping.city') city;
    }
    const write = (entity) =>
      createSupport().assembleEntity({ city: 'Riga' }, entity, { dtoClass: PlaceDto });
    expect(write({})).toEqual({ shipping: { city: 'Riga' } });
    expect(() => write(new Order())).toThrow(/PlaceDto\.city: .*"shipping".*Add entity: \(\) => /);
  });

  it('passes on objects that have no DTO by reference', () => {
    @Dto()
    class BoxDto {
      @DtoField() content;
    }
    class Decimal {}
    const boxes = createSupport();
    for (const content of [new Date(), new Decimal(), new Uint8Array(2), Buffer.from('a'), ['a'], 5n]) {
      expect(boxes.assembleDto(BoxDto, { content }).content).toBe(content);
      expect(boxes.assembleEntity(make(BoxDto, { content }), { content: 0 }).content).toBe(content);
    }
  });

  it('never reads a write-only field', () => {
    @Dto()
    class UserDto {
      @DtoField({ value: 'hash', writeOnly: true, converter: { convertToEntity: (text) => `#${text}` } })
      password;
    }
    const users = createSupport();
    expect(users.assembleDto(UserDto, { hash: '#a' }).password).toBeUndefined();
    expect(users.assembleEntity(make(UserDto, { password: 'b' }), { hash: '#a' })).toEqual({ hash: '#b' });
  });

  it('runs a converter for null on a write only, and never for undefined', () => {
    const seen = [];
    const converter = {
      convertToDto: (value) => (seen.push(['read', value]), 'read'),
      convertToEntity: (value) => (seen.push(['write', value]), 'written'),
    };
    @Dto()
    class NoteDto {
      @DtoField({ converter }) note;
    }
    const notes = createSupport();
    expect(notes.assembleDto(NoteDto, { note: null }).note).toBeNull();
    expect(notes.assembleDto(NoteDto, {}).note).toBeUndefined();
    expect(notes.assembleEntity(new NoteDto(), { note: 'a' }).note).toBe('a');
    expect(notes.assembleEntity(make(NoteDto, { note: null }), { note: 'a' }).note).toBe('written');
    expect(seen).toEqual([['write', null]]);
  });

  it('gives a virtual field the whole entity, in declaration order, and drops its result', () => {
    @Dto()
    class NameDto {
      @DtoField() first;
      @DtoVirtualField({ converter: 'full' }) full;
    }
    const full = {
      convertToDto: (person) => `${person.first} ${person.last}`,
      convertToEntity: (value, person) => ((person.last = `${value} after ${person.first}`), 'dropped'),
    };
    const names = createSupport({ adapters: { full } });
    expect(names.assembleDto(NameDto, { first: 'Ada', last: 'King' }).full).toBe('Ada King');
    expect(names.assembleEntity(make(NameDto, { first: 'Bo', full: 'x' }), {})).toEqual({
      first: 'Bo',
      last: 'x after Bo',
    });
  });

  it('lets a subclass add to its base, and redeclare a field', () => {
    @Dto()
    class BaseDto {
      @DtoField() id;
      @DtoField() note;
    }
    @Dto()
    class DetailDto extends BaseDto {
      @DtoField({ value: 'secret', readOnly: true }) note = undefined;
      @DtoField('shipping.zip') zip;
    }
    const details = createSupport();
    expect(json(details.assembleDto(DetailDto, storedOrder()))).toEqual({
      id: 7,
      note: 'margin',
      zip: '0150',
    });
    expect(json(details.assembleDto(BaseDto, storedOrder()))).toEqual({ id: 7, note: 'Ring twice' });
  });

  it('moves only the fields of a superclass given as dtoClass', () => {
    @Dto()
    class SummaryDto {
      @DtoField() note;
    }
    @Dto()
    class FullDto extends SummaryDto {
      @DtoField() secret;
    }
    const filtered = createSupport({ beans: { summary: SummaryDto } });
    const dto = filtered.assembleDto(FullDto, storedOrder(), { dtoClass: SummaryDto });
    expect(dto).toStrictEqual(make(FullDto, { note: 'Ring twice' }));
    expect(filtered.assembleDtos(FullDto, [storedOrder(), null], { dtoClass: SummaryDto })).toStrictEqual([
      dto,
      null,
    ]);
    const body = make(FullDto, { note: 'a', secret: 'b' });
    expect(filtered.assembleEntity(body, {}, { dtoClass: 'summary' })).toEqual({ note: 'a' });
  });

  it('maps a subclass entity, and a plain row, as the base', () => {
    class RushOrder extends Order {}
    const expected = support.assembleDto(OrderDto, storedOrder());
    expect(support.assembleDto(OrderDto, make(RushOrder, storedOrder()))).toEqual(expected);
    expect(support.assembleDto(OrderDto, json(storedOrder()))).toEqual(expected);
  });

  it('returns a null or undefined source as it is', () => {
    for (const nothing of [null, undefined]) {
      expect(support.assembleDto(OrderDto, nothing)).toBe(nothing);
      expect(support.assembleDtos(OrderDto, nothing)).toBe(nothing);
      expect(support.assembleEntity(nothing, Order)).toBe(nothing);
      expect(support.assembleEntities(nothing, Order)).toBe(nothing);
    }
  });

  it('refuses a plain DTO with no dtoClass', () => {
    expect(() => support.assembleEntity({ note: 'a' }, storedOrder())).toThrow(/Pass \{ dtoClass/);
    expect(() => support.assembleDto({}, storedOrder())).toThrow(MappingError);
    expect(() => support.assembleEntities([{ note: 'a' }], Order)).toThrow(MappingError);
  });

  it.each([[[]], ['text'], [5], [null], [new Date()], [new Map()]])('refuses %p as a body', (body) => {
    expect(thrownBy(() => patch(body))).toMatchObject({ code: 'INVALID_VALUE', path: '' });
  });

  it('converts batches, and puts the index into the path', () => {
    const orders = support.assembleEntities([{ note: 'a' }, { note: 'b' }], Order, { dtoClass: OrderDto });
    expect(orders).toStrictEqual([make(Order, { note: 'a' }), make(Order, { note: 'b' })]);
    expect(support.assembleDtos(OrderDto, new Set(orders)).map(({ note }) => note)).toEqual(['a', 'b']);
    const bad = () => support.assembleEntities([{}, { lines: [1] }], Order, { dtoClass: OrderDto });
    expect(thrownBy(bad)).toMatchObject({ code: 'INVALID_VALUE', path: '[1].lines[0]' });
  });

  it('says so when the arguments are swapped', () => {
    expect(() => support.assembleEntity(storedOrder(), new OrderDto(), { dtoClass: OrderDto })).toThrow(
      'swapped',
    );
    expect(() => support.assembleDto(storedOrder(), OrderDto)).toThrow('swapped');
  });

  it('omits a field that it also inherits, and keeps the types of borrowed ones', () => {
    const Column = () => () => undefined;
    class Ticket {
      @Column() seats: number;
    }
    @Dto()
    class TicketDto {
      @DtoField({ convert: true }) seats: string;
      @DtoField() role;
    }
    @Dto({ from: [TicketDto], omit: ['role'] })
    class ExtendingDto extends TicketDto {}
    @Dto({ from: [TicketDto], omit: ['role'] })
    class BorrowingDto {}
    for (const dtoClass of [ExtendingDto, BorrowingDto]) {
      expect(createSupport().assembleEntity({ seats: '2', role: 'admin' }, Ticket, { dtoClass })).toEqual({
        seats: 2,
      });
    }
  });
});
