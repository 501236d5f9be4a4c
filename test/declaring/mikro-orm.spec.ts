import { beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { BigIntType, Collection, DecimalType, Type } from '@mikro-orm/core';
import { Dto, DtoCollection, DtoField, DtoRepository, DtoSupport, FieldsOf } from 'nestjs-geda/core';
import { findOptionsFor, mikroOrm } from 'nestjs-geda/mikro-orm';
import {
  createDatabase,
  Embeddable,
  Embedded,
  Entity,
  Filter,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
  useDatabase,
} from '../orm/mikro-orm-database.js';
import { json, rejectionOf } from '../support/helpers.js';
import { CLUB_SQL, itCountsByAnyKey } from './club-cases.js';
import { describeParcels } from './parcel-cases.js';

const optional = (type, options = {}) => Property({ type, nullable: true, ...options });

@Entity({ tableName: 'addresses' })
class Address {
  @PrimaryKey({ type: 'integer' }) id;
  @Property({ type: 'string' }) city;
}

@Entity({ tableName: 'parcels' })
class Parcel {
  @PrimaryKey({ type: 'integer' }) id;
  @Property({ type: 'string' }) title;
  @optional('string') note;
  @optional('bigint') serial;
  @optional('decimal', { precision: 12, scale: 2 }) price;
  @optional('blob') seal;
  @Property({ type: 'integer', default: 1 }) weight;
  @Property({ type: 'integer', generated: '(weight * 2) stored' }) postage;
  @ManyToOne(() => Address, { nullable: true, fieldName: 'addressId' }) address;
  @OneToMany(() => Sticker, 'parcel') stickers = new Collection(this);
}

@Entity({ tableName: 'stickers' })
class Sticker {
  @PrimaryKey({ type: 'bigint', autoincrement: false }) id;
  @optional('string') text;
  @ManyToOne(() => Parcel, { nullable: true, fieldName: 'parcelId' }) parcel;
}

describeParcels('MikroORM', { Parcel, Sticker, Address }, async () => {
  const database = createDatabase([Parcel, Sticker, Address], { synchronize: false });
  await database.open();
  return { ...database, plugin: mikroOrm(database.orm.em) };
});

describe('what only MikroORM has', () => {
  @Embeddable()
  class Stop {
    @Property({ type: 'string' }) code;
    @Property({ type: 'string' }) town;
    @optional('string') gate;
  }

  @Entity({ discriminatorColumn: 'kind', abstract: true })
  class Vehicle {
    @PrimaryKey({ type: 'integer' }) id;
    @optional('integer') position;
    @ManyToOne(() => Tour, { nullable: true }) tour;
  }
  @Entity({ discriminatorValue: 'van' })
  class Van extends Vehicle {
    @optional('integer') doors;
  }
  @Entity({ discriminatorValue: 'bike' })
  class Bike extends Vehicle {
    @optional('integer') gears;
  }

  @Entity()
  class Driver {
    @PrimaryKey({ type: 'integer' }) id;
  }

  @Entity()
  class Tour {
    @PrimaryKey({ type: 'integer' }) id;
    @optional(new BigIntType('number')) metres;
    @optional(new DecimalType('number'), { precision: 6, scale: 2 }) toll;
    @Embedded(() => Stop, { array: true }) stops = [];
    @Embedded(() => Stop, { nullable: true }) depot;
    @OneToMany({ entity: () => Vehicle, mappedBy: 'tour', orderBy: { position: 'asc' } }) vehicles =
      new Collection(this);
    @ManyToMany({ entity: () => Driver, fixedOrder: true }) drivers = new Collection(this);
  }

  class StopDto extends FieldsOf(Stop, { writable: ['code', 'town', 'gate'] }) {}
  class DriverDto extends FieldsOf(Driver, { readOnly: ['id'] }) {}
  @Dto({
    discriminator: 'type',
    subtypes: [
      { name: 'van', dto: () => VanDto, entity: () => Van },
      { name: 'bike', dto: () => BikeDto, entity: () => Bike },
    ],
  })
  class VehicleDto extends FieldsOf(Vehicle, { readOnly: ['id'] }) {}
  class VanDto extends VehicleDto {
    @DtoField() doors;
  }
  class BikeDto extends VehicleDto {
    @DtoField() gears;
  }
  class TourDto extends FieldsOf(Tour, { readOnly: ['id'], writable: ['metres', 'toll'] }) {
    @DtoCollection({ dto: () => StopDto, matchBy: 'code', keepDtoOrder: true }) stops;
    @DtoField({ dto: () => StopDto }) depot;
    @DtoCollection({ dto: () => VehicleDto, matchBy: 'id', keepDtoOrder: true }) vehicles;
    @DtoCollection({ dto: () => DriverDto, matchBy: 'id', keepDtoOrder: true }) drivers;
  }

  const { orm } = useDatabase([Tour, Stop, Vehicle, Van, Bike, Driver]);
  const support = new DtoSupport({ orm: mikroOrm(orm.em) });
  const tours = new DtoRepository<any>(support, TourDto);
  let tour;
  beforeEach(async () => {
    const [stops, vehicles] = [[{ code: 'a', town: 'Oslo' }], [{ type: 'van', doors: 3 }]];
    tour = json(await tours.create({ metres: 12, toll: 1.5, stops, vehicles }));
  });
  async function refusalOf(body) {
    const { code, path, message } = await rejectionOf(tours.patch(tour.id, body));
    expect([code, json(await tours.get(tour.id))]).toEqual(['INVALID_VALUE', tour]);
    return { path, message };
  }

  it('leaves a number a number in FieldsOf, and sends a missing embedded object as null', () => {
    expect(tour).toMatchObject({ metres: 12, toll: 1.5, depot: null });
  });

  it('refuses a new item of an embedded array that has its key and lacks a required property', async () => {
    expect((await refusalOf({ stops: [{ code: 'a' }, { code: 'b' }] })).path).toBe('stops[1].town');
    const { stops } = await tours.patch(tour.id, { stops: [{ code: 'b', town: 'Bodø' }, { code: 'a' }] });
    expect(stops).toMatchObject([{ town: 'Bodø' }, { town: 'Oslo' }]);
  });

  it('refuses an embedded object that a PATCH makes without a required property', async () => {
    expect((await refusalOf({ depot: { code: 'd' } })).path).toBe('depot.town');
  });

  it("refuses another subtype's field on an item that names no type", async () => {
    const [{ id }] = tour.vehicles;
    expect(await refusalOf({ vehicles: [{ id, gears: 7 }] })).toEqual({
      path: 'vehicles[0].gears',
      message: expect.stringContaining('in the subtype "van"'),
    });
    expect((await tours.patch(tour.id, { vehicles: [{ id, doors: 5 }] })).vehicles).toEqual([
      { id, type: 'van', doors: 5 },
    ]);
  });

  it('warns of keepDtoOrder only for the list whose order a write cannot store', () => {
    expect(support.verify(TourDto).filter((text) => text.includes('keepDtoOrder'))).toEqual([
      expect.stringMatching(/^TourDto.drivers: /),
    ]);
  });
});

describe('counts', () => {
  /** A key that is converted twice, or not at all, names another row. */
  class Shifted extends Type<number, number> {
    convertToDatabaseValue = (value) => value - 100;
    convertToJSValue = (value) => Number(value) + 100;
    getColumnType = () => 'integer';
  }
  @Entity({ tableName: 'clubs' })
  class Club {
    @PrimaryKey({ type: new Shifted() }) id;
    @ManyToMany({ entity: () => Member, pivotTable: '_Joined', joinColumn: 'A', inverseJoinColumn: 'B' })
    members = new Collection(this);
  }
  @Filter({ name: 'present', cond: { $or: [{ role: null }, { role: { $ne: 'left' } }] }, default: true })
  @Entity({ tableName: 'members' })
  class Member {
    @PrimaryKey({ type: 'integer' }) id;
    @Property({ type: 'integer' }) tenant;
    @optional('string') role;
    @ManyToMany(() => Club, 'members') clubs = new Collection(this);
    @OneToMany(() => Booking, 'member') bookings = new Collection(this);
  }
  @Entity({ tableName: 'courts' })
  class Court {
    @PrimaryKey({ type: 'string' }) hall;
    @PrimaryKey({ type: 'integer' }) number;
    @OneToMany(() => Booking, 'court') bookings = new Collection(this);
  }
  @Entity({ tableName: 'bookings' })
  class Booking {
    @PrimaryKey({ type: 'integer' }) id;
    @ManyToOne(() => Member, { fieldName: 'memberId' }) member;
    @ManyToOne(() => Court, { fieldNames: ['hall', 'number'] }) court;
  }
  const { orm, execute } = useDatabase([Club, Member, Court, Booking], { synchronize: false });
  beforeAll(async () => {
    const left = [`INSERT INTO "members" VALUES (4, 1, 'left')`, 'INSERT INTO "_Joined" VALUES (2, 4)'];
    for (const sql of [...CLUB_SQL, ...left]) await execute(sql);
  });
  itCountsByAnyKey(
    { Club, Member, Court },
    () => mikroOrm(orm.em),
    (dto, entity) => orm.em.fork().find(entity, {}, findOptionsFor(dto, orm.em.getRepository(entity))),
  );
});
