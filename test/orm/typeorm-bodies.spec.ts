import { beforeAll } from '@jest/globals';
import { DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { dialect } from '../support/database-server.js';
import { itChecksBodiesByTheColumns } from './checked-body-cases.js';
import { useDatabase } from './typeorm-database.js';

const optional = (type, options = {}) => Column(type, { nullable: true, ...options });
const on = (postgres, other) => (dialect === 'postgres' ? postgres : other);

@Entity()
class Maker {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { length: 5 }) name;
}

@Entity()
class Gadget {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { length: 5 }) code;
  @Column('varchar') secret;
  @Column('int', { default: 0 }) stock;
  @Column('varchar') role = 'user';
  @ManyToOne(() => Maker, { nullable: false }) maker;
  @OneToMany(() => Part, 'gadget', { cascade: true }) parts;
  @optional('varchar', { length: 5 }) label;
  @optional('smallint') small;
  @optional('int') count;
  @optional('bigint') big;
  @optional('decimal', { precision: 6, scale: 2 }) price;
  @optional('real') ratio;
  @optional('double precision') exact;
  @optional('boolean') active;
  @optional('date') day;
  @optional(on('timestamptz', 'datetime')) moment;
  @optional('time') clock;
  @optional(on('uuid', 'varchar')) token;
  @optional('simple-enum', { enum: ['s', 'm'] }) size;
  @optional(on('jsonb', 'simple-json')) data;
  @optional(on('text', 'simple-array'), { array: on(true, false) }) tags;
}

@Entity()
class Part {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Gadget, 'parts', { nullable: false }) gadget;
  @Column('int') amount;
}

const { dataSource } = useDatabase([Maker, Gadget, Part]);
const dtos = new DtoSupport({ orm: typeOrm(dataSource) });
const gadgets = dataSource.getRepository(Gadget);
const load = (dtoClass, id) => gadgets.findOneOrFail({ ...findOptionsFor(dtoClass, gadgets), where: { id } });

beforeAll(() => dataSource.manager.save(Maker, { name: 'Acme' }));

itChecksBodiesByTheColumns(
  { Gadget, Part },
  {
    support: () => dtos,
    read: async (dtoClass, id) => dtos.assembleDto(dtoClass, await load(dtoClass, id)),
    async write(dtoClass, id, body) {
      const target = id ? await load(dtoClass, id) : Gadget;
      return (await gadgets.save<Gadget>(await dtos.assembleEntityAsync<Gadget>(body, target, { dtoClass })))
        .id;
    },
  },
);
