import { expect, it } from '@jest/globals';
import { DefaultBeanFactory } from 'nestjs-geda/core';
import { Address, Order, storedOrder } from '../fixtures/shop.js';
import { make, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('nested DTOs', ({ Dto, DtoField, createSupport }) => {
  @Dto()
  class AddressDto {
    @DtoField() city;
  }
  @Dto()
  class OrderDto {
    @DtoField({ dto: () => AddressDto, entity: () => Address }) shipping;
  }
  const support = createSupport();
  const patch = (shipping, order) => support.assembleEntity({ shipping }, order, { dtoClass: OrderDto });

  it('reads a new nested DTO', () => {
    expect(support.assembleDto(OrderDto, storedOrder()).shipping).toStrictEqual(
      make(AddressDto, { city: 'Oslo' }),
    );
  });

  it('updates the nested entity in place', () => {
    const order = storedOrder();
    const { shipping } = order;
    expect(patch({ city: 'Riga', zip: 'ignored' }, order).shipping).toBe(shipping);
    expect(shipping).toEqual({ street: 'Elm 1', city: 'Riga', zip: '0150' });
  });

  it.each([null, undefined])('creates it where the entity has %p', (shipping) => {
    expect(patch({ city: 'Riga' }, make(Order, { shipping })).shipping).toStrictEqual(
      make(Address, { city: 'Riga' }),
    );
  });

  it('moves null both ways', () => {
    expect(support.assembleDto(OrderDto, patch(null, storedOrder())).shipping).toBeNull();
  });

  it.each([[5], ['Oslo'], [[]], [true]])('refuses %p in its place', (value) => {
    expect(thrownBy(() => patch(value, storedOrder()))).toMatchObject({
      code: 'INVALID_VALUE',
      path: 'shipping',
    });
  });

  it('takes the mapping from the declared class, never from the data', () => {
    @Dto()
    class WiderDto extends AddressDto {
      @DtoField() zip;
    }
    const body = { shipping: make(WiderDto, { city: 'Riga', zip: '1' }) };
    expect(createSupport().assembleEntity(body, storedOrder(), { dtoClass: OrderDto }).shipping.zip).toBe(
      '0150',
    );
  });

  it('creates the entity that the nested DTO is bound to', () => {
    @Dto(() => Address)
    class BoundDto {
      @DtoField() city;
    }
    class Parcel {}
    @Dto()
    class ShipmentDto {
      @DtoField({ dto: BoundDto }) from;
      @DtoField({ value: 'parcel.to', dto: BoundDto, entity: [Parcel, Address] }) to;
    }
    const body = make(ShipmentDto, { from: { city: 'A' }, to: { city: 'B' } });
    const order: any = createSupport().assembleEntity(body, Order);
    expect([order.from, order.parcel, order.parcel.to].map((part) => part.constructor)).toEqual([
      Address,
      Parcel,
      Address,
    ]);
  });

  it('creates abstract types by class, by alias and by default implementation', () => {
    abstract class Place {}
    class Depot extends Place {}
    class Home extends Place {}
    class Shop extends Place {}
    abstract class PlaceDto {}
    @Dto()
    class CityDto extends PlaceDto {
      @DtoField() city;
    }
    @Dto()
    class TripDto {
      @DtoField({ dto: CityDto, entity: Depot }) from;
      @DtoField({ dto: AddressDto, dtoBeanKey: 'cityDto', entity: Depot, entityBeanKeys: 'home' }) to;
      @DtoField({ dto: PlaceDto, entity: Place }) via;
    }
    const beanFactory = new DefaultBeanFactory({ cityDto: CityDto });
    beanFactory.registerEntity('home', Home, Place);
    beanFactory.registerImplementation(Place, Shop);
    beanFactory.registerImplementation(PlaceDto, CityDto);
    const trips = createSupport({ beanFactory });

    const stop = { city: 'Oslo' };
    const trip = trips.assembleEntity(make(TripDto, { from: stop, to: stop, via: stop }), {});
    expect(Object.values(trip)).toStrictEqual([Depot, Home, Shop].map((type) => make(type, stop)));
    expect(Object.values(trips.assembleDto(TripDto, trip))).toStrictEqual(Array(3).fill(make(CityDto, stop)));
  });

  it('maps a class that cannot be edited through inline fields', () => {
    class Choice {
      label;
      value;
    }
    @Dto()
    class FormDto {
      @DtoField({
        dto: Choice,
        entity: Address,
        fields: { label: 'city', value: { value: 'zip', readOnly: true } },
      })
      shipping;
    }
    const forms = createSupport();
    expect(forms.assembleDto(FormDto, storedOrder()).shipping).toStrictEqual(
      make(Choice, { label: 'Oslo', value: '0150' }),
    );
    const body = make(FormDto, { shipping: { label: 'Riga', value: 'x' } });
    expect(forms.assembleEntity(body, storedOrder()).shipping).toMatchObject({ city: 'Riga', zip: '0150' });
  });
});
