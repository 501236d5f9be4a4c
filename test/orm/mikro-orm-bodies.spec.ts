import { beforeAll } from '@jest/globals';
import { BigIntType, Collection, RequestContext } from '@mikro-orm/core';
import { DtoSupport } from 'nestjs-geda/core';
import { findOptionsFor, mikroOrm } from 'nestjs-geda/mikro-orm';
import { itChecksBodiesByTheColumns } from './checked-body-cases.js';
import {
  Entity,
  Enum,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
  useDatabase,
} from './mikro-orm-database.js';

const optional = (type, options = {}) => Property({ type, nullable: true, ...options });

@Entity()
class Maker {
  @PrimaryKey({ type: 'integer' }) id;
  @Property({ type: 'string', length: 5 }) name;
}

@Entity()
class Gadget {
  @PrimaryKey({ type: 'integer', autoincrement: true }) id;
  @Property({ type: 'string', length: 5 }) code;
  @Property({ type: 'string' }) secret;
  @Property({ type: 'integer', default: 0 }) stock;
  @Property({ type: 'string' }) role = 'user';
  @ManyToOne(() => Maker) maker;
  @OneToMany(() => Part, 'gadget') parts = new Collection<Part>(this);
  @optional('string', { length: 5 }) label;
  @optional('smallint') small;
  @optional('integer') count;
  @optional(new BigIntType('string')) big;
  @optional('decimal', { precision: 6, scale: 2 }) price;
  @optional('float') ratio;
  @optional('double') exact;
  @optional('boolean') active;
  @optional('date') day;
  @optional('datetime') moment;
  @optional('time') clock;
  @optional('uuid') token;
  @Enum({ items: ['s', 'm'], type: 'string', nullable: true }) size;
  @optional('json') data;
  @optional('array') tags;
}

@Entity()
class Part {
  @PrimaryKey({ type: 'integer', autoincrement: true }) id;
  @ManyToOne(() => Gadget) gadget;
  @Property({ type: 'integer' }) amount;
}

const { em } = useDatabase([Maker, Gadget, Part]).orm;
const dtos = new DtoSupport({ orm: mikroOrm(em) });
const inRequest =
  (work) =>
  (...args) =>
    RequestContext.create(em, () => work(...args));
const load = (dtoClass, id) =>
  em.findOneOrFail(Gadget, id, findOptionsFor(dtoClass, em.getRepository(Gadget)));

beforeAll(() => em.fork().insert(Maker, { id: 1, name: 'Acme' }));

itChecksBodiesByTheColumns(
  { Gadget, Part },
  {
    support: () => dtos,
    read: inRequest(async (dtoClass, id) => dtos.assembleDto(dtoClass, await load(dtoClass, id))),
    write: inRequest(async (dtoClass, id, body) => {
      const gadget = await dtos.assembleEntityAsync<Gadget>(body, id ? await load(dtoClass, id) : Gadget, {
        dtoClass,
      });
      await em.persist(gadget).flush();
      return gadget.id;
    }),
  },
);
