import { beforeAll, describe, expect, it } from '@jest/globals';
import { Decimal } from '@prisma/client/runtime/client';
import { IsIn } from 'class-validator';
import { DtoField, DtoReference, DtoRepository, DtoSupport, FieldsOf } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { z } from 'zod';
import { createDatabase, useDatabase } from '../orm/typeorm-database.js';
import { dialect, writesIn } from '../support/database-server.js';
import { json, rejectionOf, thrownBy } from '../support/helpers.js';
import { CLUB_SQL, itCountsByAnyKey } from './club-cases.js';
import { describeParcels } from './parcel-cases.js';

const BYTES = dialect === 'postgres' ? 'bytea' : 'blob';
const optional = (type, options = {}) => Column(type, { nullable: true, ...options });
const through = (from, to: any = String) => ({
  transformer: { from: (it) => (it == null ? it : from(it)), to: (it) => (it == null ? it : to(it)) },
});

@Entity('addresses')
class Address {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') city: string;
}

@Entity('parcels')
class Parcel {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') title: string;
  @optional('varchar') note: string | null;
  @optional('bigint') serial: string | null;
  @optional('decimal', { precision: 12, scale: 2 }) price: string | null;
  @optional(BYTES) seal: Buffer | null;
  @Column('int', { default: 1 }) weight: number;
  @Column('int', { generatedType: 'STORED', asExpression: 'weight * 2' }) postage: number;
  @ManyToOne(() => Address) address: Address | null;
  @OneToMany(() => Sticker, 'parcel') stickers: Sticker[];
}

@Entity('stickers')
class Sticker {
  @PrimaryColumn('bigint') id: string;
  @optional('varchar') text: string | null;
  @ManyToOne(() => Parcel, 'stickers') parcel: Parcel;
}

describeParcels('TypeORM', { Parcel, Sticker, Address }, async () => {
  const database = createDatabase([Parcel, Sticker, Address], { synchronize: false });
  await database.open();
  return { ...database, plugin: typeOrm(database.dataSource) };
});

describe('what only TypeORM has', () => {
  class Size {
    @optional('int') width: number;
  }

  @Entity()
  class Lock {
    @PrimaryColumn(dialect === 'mariadb' ? { type: 'varbinary', length: 2 } : { type: BYTES }) code: Buffer;
    @Column('varchar', { unique: true }) name: string;
    @DeleteDateColumn() deletedAt: Date;
  }

  @Entity()
  class Crate {
    @PrimaryGeneratedColumn() id: number;
    @optional('decimal', { precision: 8, scale: 2 }) duty: number;
    @optional('bigint', through(BigInt)) serial: bigint | null;
    @optional('decimal', {
      precision: 8,
      scale: 2,
      ...through(
        (it) => new Decimal(it),
        (it) => it.toFixed(),
      ),
    })
    value: Decimal | null;
    @optional(
      'varchar',
      through(
        (it) => it.split('/'),
        (it) => it.join('/'),
      ),
    )
    route: unknown;
    @optional('simple-json') papers: unknown;
    @Column(() => Size) size: Size;
  }

  @Entity()
  class Latch {
    @PrimaryGeneratedColumn() id: number;
    @ManyToOne(() => Lock, { nullable: false }) lock: Lock;
  }

  const { dataSource, sqlOf } = useDatabase([Crate, Lock, Latch]);
  const support = new DtoSupport({ orm: typeOrm(dataSource) });

  it('gives each field of FieldsOf the type that the entity declares, behind a transformer too', async () => {
    class CrateDto extends FieldsOf(Crate, { readOnly: ['id'], writable: ['duty', 'serial', 'value'] }) {}
    const crates = new DtoRepository(support, CrateDto);
    const body = { duty: 1.5, serial: '12', value: '7.25' };
    const answer = json(await crates.create(body));
    expect(answer).toEqual({ id: 1, ...body });
    expect(await dataSource.manager.findOneBy(Crate, { id: 1 })).toMatchObject({
      serial: 12n,
      value: new Decimal('7.25'),
    });
    expect(writesIn(await sqlOf(() => crates.replace(1, answer)))).toEqual([]);
    expect(await rejectionOf(crates.patch(1, { value: 'much' }))).toMatchObject({
      code: 'INVALID_VALUE',
      path: 'value',
    });
  });

  class LockDto extends FieldsOf(Lock, { writable: ['code', 'name'] }) {}
  const locks = new DtoRepository(support, LockDto);

  it('takes Base64 for a key of bytes, within the length of its column', async () => {
    class LatchDto extends FieldsOf(Latch, {}) {
      @DtoReference({ value: 'lock', types: [String, Buffer] }) lock: string;
    }
    expect((await locks.create({ code: '+/8=', name: 'Brass' })).code).toBe('+/8=');
    expect((await new DtoRepository(support, LatchDto).create({ lock: '+/8=' })).lock).toBe('+/8=');
    if (dialect === 'mariadb')
      expect((await rejectionOf(locks.create({ code: 'AQID', name: 'Long' }))).message).toMatch(
        /at most 2 bytes/,
      );
  });

  it('takes back the null of a required link to a row that is soft-deleted, and no other', async () => {
    class LatchDto extends FieldsOf(Latch, { readOnly: ['id'] }) {
      @DtoReference({ value: 'lock', key: 'name' }) lock: string | null;
    }
    const latches = new DtoRepository(support, LatchDto);
    await locks.create({ code: 'AQ==', name: 'Iron' });
    const { id } = await latches.create({ lock: 'Iron' });
    expect(await rejectionOf(latches.patch(id, { lock: null }))).toMatchObject({
      code: 'INVALID_VALUE',
      path: 'lock',
    });
    await dataSource.manager.softDelete(Lock, { name: 'Iron' });
    const answer = json(await latches.get(id));
    expect(answer).toEqual({ id, lock: null });
    expect(writesIn(await sqlOf(() => latches.replace(id, answer)))).toEqual([]);
  });

  it('refuses an embedded object in FieldsOf', () => {
    class SizedDto extends FieldsOf(Crate, { readOnly: ['size'] }) {}
    expect(thrownBy(() => support.verify(SizedDto)).message).toMatch(
      /SizedDto.size: it is embedded.*@DtoField\({ dto/,
    );
  });

  it('warns of a writable field that takes anything, unless it is JSON or has a rule', () => {
    class OpenDto extends FieldsOf(Crate, { writable: ['route', 'papers'] }) {}
    class ShownDto extends FieldsOf(Crate, { readOnly: ['route'] }) {}
    class RuledDto extends OpenDto {
      @DtoField({ schema: z.array(z.string()) }) route: unknown;
    }
    class DecoratedDto extends OpenDto {
      @IsIn(['a', 'b'], { each: true }) route: unknown;
    }
    expect(support.verify(OpenDto)).toEqual([
      expect.stringMatching(/^OpenDto.route: a body may send any data for it, since the type of Crate.route/),
    ]);
    expect([ShownDto, RuledDto, DecoratedDto].flatMap((dto) => support.verify(dto))).toEqual([]);
  });
});

if (dialect === 'postgres')
  describe('on PostgreSQL', () => {
    @Entity()
    class Pallet {
      @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' }) id: number;
      @optional('bytea', { array: true }) seals: Buffer[];
    }
    const { dataSource, sqlOf } = useDatabase([Pallet]);
    class PalletDto extends FieldsOf(Pallet, { writable: ['id', 'seals'] }) {}
    const pallets = new DtoRepository<any>(new DtoSupport({ orm: typeOrm(dataSource) }), PalletDto);

    it('refuses a value for an ALWAYS identity, and converts each element of an array', async () => {
      expect(await rejectionOf(pallets.create({ id: 5 }))).toMatchObject({
        code: 'INVALID_VALUE',
        path: 'id',
      });
      const answer = json(await pallets.create({ seals: ['AQ==', 'Ag=='] }));
      expect(answer).toEqual({ id: 1, seals: ['AQ==', 'Ag=='] });
      expect(writesIn(await sqlOf(() => pallets.replace(1, answer)))).toEqual([]);
    });
  });

describe('counts', () => {
  @Entity('clubs')
  class Club {
    @PrimaryColumn('bigint') id;
    @ManyToMany(() => Member, 'clubs')
    @JoinTable({ name: '_Joined', joinColumn: { name: 'A' }, inverseJoinColumn: { name: 'B' } })
    members;
  }
  @Entity('members')
  class Member {
    @PrimaryColumn('int') id;
    @Column('int') tenant;
    @optional('varchar') role;
    @ManyToMany(() => Club, 'members') clubs;
    @OneToMany(() => Booking, 'member') bookings;
  }
  @Entity('courts')
  class Court {
    @PrimaryColumn('varchar') hall;
    @PrimaryColumn('int') number;
    @OneToMany(() => Booking, 'court') bookings;
  }
  @Entity('bookings')
  class Booking {
    @PrimaryColumn('int') id;
    @ManyToOne(() => Member, 'bookings') member;
    @ManyToOne(() => Court, 'bookings')
    @JoinColumn(['hall', 'number'].map((name) => ({ name, referencedColumnName: name })))
    court;
  }
  const { dataSource, execute } = useDatabase([Club, Member, Court, Booking], { synchronize: false });
  beforeAll(async () => {
    for (const sql of CLUB_SQL) await execute(sql);
  });
  itCountsByAnyKey(
    { Club, Member, Court },
    () => typeOrm(dataSource),
    (dto, entity) => {
      const rows = dataSource.getRepository(entity);
      return rows.find(findOptionsFor(dto, rows));
    },
  );
});
