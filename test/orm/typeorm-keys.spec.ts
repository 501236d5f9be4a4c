import { beforeAll, describe, expect, it } from '@jest/globals';
import { typeOrm, typeOrmRetriever } from 'nestjs-geda/typeorm';
import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { dialect } from '../support/database-server.js';
import { rejectionOf } from '../support/helpers.js';
import { itFetchesByKeys, prepareKeyTables, UUID } from './key-cases.js';
import { useDatabase } from './typeorm-database.js';

@Entity('seat')
class Seat {
  @PrimaryColumn('int') id: number;
}

@Entity('account')
class Account {
  @PrimaryColumn('bigint') id: string;
}

@Entity('device')
class Device {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column('simple-enum', { enum: ['phone', 'tablet'] }) kind: string;
  @Column('date', { nullable: true }) boughtOn: string;
}

@Entity('word')
class Word {
  @PrimaryColumn('varchar') id: string;
  @Column('text', { nullable: true, select: false, collation: dialect === 'sqlite' ? 'NOCASE' : undefined })
  title: string;
  @Column('text', { default: 'en' }) language: string;
}

@Entity('ticket')
class Ticket {
  @PrimaryColumn('int', { transformer: { to: (id) => Number(id.slice(2)), from: (id) => `T-${id}` } })
  id: string;
}

@Entity('booking')
class Booking {
  @PrimaryColumn('int') day: number;
  @PrimaryColumn('int') room: number;
}

const entities = { Seat, Account, Device, Word, Ticket, Booking };
const { dataSource, sqlOf, execute } = useDatabase(Object.values(entities));

describe('the TypeORM retriever', () => {
  const retriever = typeOrmRetriever(dataSource.manager);

  beforeAll(async () => {
    const { manager } = dataSource;
    await prepareKeyTables(execute);
    await execute('INSERT INTO ticket VALUES (7)');
    await manager.insert(Account, { id: '5000000000' });
    await manager.insert(Device, { id: UUID, kind: 'phone' });
    await manager.insert(Word, [{ id: '7' }, { id: 'a', title: 'Alpha' }, { id: "it's :id ?" }]);
  });

  itFetchesByKeys(() => typeOrm(dataSource), sqlOf, entities);

  it("reads keys through the column's transformer", async () => {
    const found = await retriever.retrieveByPrimaryKeys(Ticket, Ticket, ['T-7', 'T-x', 7]);
    expect([...found]).toEqual([['T-7', { id: 'T-7' }]]);
  });

  it('never takes a number that has lost digits for a neighbouring key', async () => {
    await execute('INSERT INTO account VALUES (9007199254740992), (9007199254740993)');
    const found = await retriever.retrieveByPrimaryKeys(Account, Account, [2 ** 53, '9007199254740993']);
    // sql.js itself returns every integer as a number.
    expect([...found]).toEqual(
      dialect !== 'sqlite' ? [['9007199254740993', { id: '9007199254740993' }]] : [],
    );
  });

  it('explains a composite primary key', async () => {
    const error = await rejectionOf(retriever.retrieveByPrimaryKey(Booking, Booking, 1));
    expect(error.message).toContain('Booking has no primary key of one column');
  });
});
