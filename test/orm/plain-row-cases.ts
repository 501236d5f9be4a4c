import { afterEach, beforeEach, expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { dialect, writesIn } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';

const WIDE = { sqlite: 'decimal(30,10)', postgres: 'numeric(40,10)', mariadb: 'decimal(40,10)' }[dialect];
const JSON_TYPE = { sqlite: 'text', postgres: 'jsonb', mariadb: 'json' }[dialect];
const MOMENT = { sqlite: 'datetime', postgres: 'timestamp(3)', mariadb: 'datetime(3)' }[dialect];
const BIG = '9007199254740993';
/** SQLite keeps a decimal as a float. */
const PRECISE = dialect === 'sqlite' ? '12345.0625' : '123456789012345678901234567890.0123456789';

/** `Account.touched` is set by the ORM on each update, and `Profile` has an account's key as its own. */
export const LEDGER_TABLES = [
  `CREATE TABLE "accounts" ("id" bigint PRIMARY KEY, "tenant" integer NOT NULL, "name" varchar(40), "data" ${JSON_TYPE}, "touched" ${MOMENT})`,
  `CREATE TABLE "profiles" ("accountId" bigint PRIMARY KEY REFERENCES "accounts" ("id"), "bio" varchar(40))`,
  `CREATE TABLE "entries" ("id" varchar(40) PRIMARY KEY, "accountId" bigint NOT NULL REFERENCES "accounts" ("id"),
    "peerId" bigint REFERENCES "accounts" ("id"), "amount" ${WIDE}, "serial" bigint, "count" integer)`,
];

/** What holds for both ORMs without entities. `load(id)` gives an account with its entries, by the ORM's own query. */
export function itServesPlainRows({ Account, Entry, Profile }, { plugin, execute, sqlOf, load }) {
  const asText: any = { types: [String, BigInt] };
  @Dto(() => Entry)
  class EntryDto {
    @DtoField({ readOnly: true }) id;
    @DtoField() amount: string;
    @DtoField(asText) serial;
    @DtoField({ value: 'peerId', ...asText }) peerId;
  }
  @Dto(() => Profile)
  class ProfileDto {
    @DtoField() bio;
  }
  @Dto(() => Account)
  class AccountDto {
    @DtoField(asText) id;
    @DtoField() name;
    @DtoField() data;
    @DtoField({ dto: () => ProfileDto }) profile;
    @DtoCollection({ dto: () => EntryDto, matchBy: 'id' }) entries;
  }
  const rowFilter = (type) => (type === Account ? { tenant: 1 } : undefined);
  const support = () => new DtoSupport({ orm: plugin(), rowFilter });
  const accounts = (dto: any = AccountDto) => new DtoRepository<any>(support(), dto);
  const cell = async (table, column, where = '1 = 1') => {
    const rows = await execute(
      `SELECT CAST("${column}" AS ${dialect === 'mariadb' ? 'char' : 'text'}) AS "cell" FROM "${table}" WHERE ${where}`,
    );
    return rows.map((row) => row.cell);
  };

  beforeEach(async () => {
    await execute(
      `INSERT INTO "accounts" ("id", "tenant") VALUES (${BIG}, 1), (9007199254740992, 1), (2, 2)`,
    );
    await execute(`INSERT INTO "entries" ("id", "accountId", "amount") VALUES ('a', ${BIG}, 1.5)`);
  });
  afterEach(async () => {
    for (const table of ['entries', 'profiles', 'accounts']) await execute(`DELETE FROM "${table}"`);
  });

  it('warns of a reference that names the foreign key in place of the relation', () => {
    @Dto(() => Entry)
    class LinkDto {
      @DtoReference(asText) accountId;
    }
    expect(support().verify(LinkDto)).toEqual([
      `LinkDto.accountId: "accountId" is a column, but a reference names a relation. Use @DtoReference('account') or @DtoField.`,
    ]);
  });

  it('keeps every digit of a BigInt and a decimal, in nested rows too, and writes none that comes back', async () => {
    const sent = { amount: PRECISE, serial: '-9223372036854775807', peerId: BIG };
    const account = json(await accounts().patch(BIG, { entries: [sent] }));
    expect(account).toMatchObject({ id: BIG, entries: [sent] });
    for (const [name, digits] of Object.entries({ ...sent, accountId: BIG }))
      expect(await cell('entries', name)).toEqual([digits]);
    expect(writesIn(await sqlOf(() => accounts().replace(BIG, account)))).toEqual([]);
  });

  it.each([{ increment: 1 }, { set: 5 }, [1], 1.9])(
    'refuses %j for a number, also from behind a converter',
    async (count) => {
      @Dto(() => Entry)
      class CountDto {
        @DtoField({ converter: { convertToDto: (value) => value, convertToEntity: (value) => value } }) count;
      }
      expect((await rejectionOf(accounts(CountDto).patch('a', { count }))).code).toBe('INVALID_VALUE');
      expect(await cell('entries', 'count')).toEqual([null]);
    },
  );

  it('checks a foreign-key column like a reference, with or without a relation', async () => {
    for (const peerId of ['2', '3']) {
      const error = await rejectionOf(accounts().patch(BIG, { entries: [{ id: 'a', peerId }] }));
      expect([error.code, error.path]).toEqual(['NOT_FOUND', 'entries[0].peerId']);
    }
  });

  it('makes, changes and deletes the far side of a one-to-one relation', async () => {
    const bios = [];
    for (const profile of [{ bio: 'One' }, { bio: 'Two' }, null]) {
      await accounts().patch(BIG, { profile });
      bios.push(await cell('profiles', 'bio', `"accountId" = ${BIG}`));
    }
    expect(bios).toEqual([['One'], ['Two'], []]);
  });

  it('lets the ORM make keys and timestamps', async () => {
    const { entries } = await accounts().patch(BIG, {
      name: 'Ada',
      entries: [{ amount: '1' }, { serial: '2' }, { amount: '3' }],
    });
    expect(new Set(entries.map(({ id }) => id.length))).toEqual(new Set([36]));
    expect(await cell('accounts', 'id', '"touched" IS NOT NULL')).toEqual([BIG]);
  });

  it.each(['compiled', 'interpreted'] as const)(
    "reads the rows of the ORM's own query, with a reference from its column (%s)",
    async (synthesizer) => {
      @Dto(() => Entry)
      class LineDto {
        @DtoField({ types: [Number, String] }) amount;
        @DtoReference({ value: 'account', ...asText }) accountId;
      }
      @Dto(() => Account)
      class StatementDto {
        @DtoCollection({ dto: () => LineDto, readOnly: true }) entries;
      }
      const dto = new DtoSupport({ orm: plugin(), synthesizer }).assembleDto(
        StatementDto,
        await load(BigInt(BIG)),
      );
      expect(json(dto)).toEqual({ entries: [{ amount: 1.5, accountId: BIG }] });
    },
  );

  it('fetches references for a manual write, and keeps the column in step', async () => {
    @Dto(() => Entry)
    class MoveDto {
      @DtoReference({ value: 'account', ...asText }) accountId;
    }
    const write = (accountId) =>
      support().assembleEntityAsync<any>({ accountId }, { id: 'a', accountId: 1n }, { dtoClass: MoveDto });
    const { accountId, account } = await write(BIG);
    expect([accountId, account.id].map(String)).toEqual([BIG, BIG]);
    expect((await rejectionOf(write('2'))).code).toBe('NOT_FOUND');
  });

  it('verifies paths, and warns of a BigInt in a response', () => {
    @Dto(() => Entry)
    class RawDto {
      @DtoField() serial;
      @DtoReference('account') accountId;
      @DtoField({ value: 'peerId', writeOnly: true }) next;
    }
    @Dto(() => Entry)
    class TypoDto {
      @DtoField({ value: 'account.nmae' }) owner;
    }
    const warnings = support()
      .verify(RawDto)
      .filter((text) => text.includes('JSON cannot carry'));
    expect(warnings.map((text) => text.split(':')[0])).toEqual(['RawDto.serial', 'RawDto.accountId']);
    expect(support().verify(AccountDto)).toEqual([]);
    expect(() => support().verify([AccountDto] as any)).toThrow('but got an array');
    expect(() => support().verify(TypoDto)).toThrow('Did you mean "name"?');
  });
}
