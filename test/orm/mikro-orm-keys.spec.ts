import { beforeAll, describe } from '@jest/globals';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { dialect } from '../support/database-server.js';
import { itFetchesByKeys, prepareKeyTables, UUID } from './key-cases.js';
import { Entity, Enum, PrimaryKey, Property, useDatabase } from './mikro-orm-database.js';

@Entity()
class Seat {
  @PrimaryKey({ type: 'integer' }) id: number;
}

@Entity()
class Account {
  @PrimaryKey({ type: 'bigint' }) id: bigint;
}

@Entity()
class Device {
  @PrimaryKey({ type: 'uuid' }) id: string;
  @Enum({ items: ['phone', 'tablet'] }) kind: string;
  @Property({ type: 'date', nullable: true }) boughtOn: string;
}

@Entity()
class Word {
  @PrimaryKey({ type: 'string' }) id: string;
  @Property({
    type: 'text',
    columnType: dialect === 'sqlite' ? 'text collate nocase' : 'text',
    nullable: true,
    lazy: true,
  })
  title: string;
  @Property({ type: 'text', default: 'en' }) language: string;
}

const entities = { Seat, Account, Device, Word };
const { orm, sqlOf, execute } = useDatabase(Object.values(entities));

describe('the MikroORM retriever', () => {
  beforeAll(async () => {
    const em = orm.em.fork();
    await prepareKeyTables(execute);
    await em.insert(Account, { id: 5000000000n });
    await em.insert(Device, { id: UUID, kind: 'phone' });
    for (const word of [{ id: '7' }, { id: 'a', title: 'Alpha' }, { id: "it's :id ?" }])
      await em.insert(Word, word);
  });

  itFetchesByKeys(() => mikroOrm(orm.em.fork()), sqlOf, entities);
});
