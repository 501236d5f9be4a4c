import { expect, it } from '@jest/globals';
import { Dto, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';
import { rejectionOf } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';

export const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
export const MANY = 100_000;

/** Fills `seat` with the ids from 1 to `MANY`, and has `word` ignore case in its title alone. */
export async function prepareKeyTables(execute) {
  const digits =
    '(SELECT 0 AS d UNION ' + [1, 2, 3, 4, 5, 6, 7, 8, 9].map((d) => `SELECT ${d}`).join(' UNION ') + ')';
  const places = ['a', 'b', 'c', 'd', 'e'];
  const number = places.map((place, power) => `${place}.d * ${10 ** power}`).join(' + ');
  await execute(
    `INSERT INTO seat (id) SELECT 1 + ${number} FROM ${places.map((place) => `${digits} ${place}`)}`,
  );
  if (dialect === 'mariadb')
    await execute('ALTER TABLE word MODIFY id varchar(255) CHARACTER SET ascii COLLATE ascii_bin');
  if (dialect !== 'postgres') return;
  await execute(
    "CREATE COLLATION nocase (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
  );
  await execute('ALTER TABLE word ALTER title TYPE text COLLATE nocase');
}

/**
 * What every plug-in's retriever does. `Seat` has the integer ids up to `MANY`, `Account` the bigint id 5000000000,
 * `Device` the id `UUID` and the kind 'phone', and `Word` the text ids '7', 'a' and "it's :id ?", of which 'a' has
 * the title 'Alpha' in a column that ignores case.
 */
export function itFetchesByKeys(plugin, sqlOf, { Seat, Account, Device, Word }) {
  const fetch = (type, keys) => plugin().retriever.retrieveByPrimaryKeys(type, type, keys);
  const idsOf = async (type, keys) => {
    const found = await fetch(type, keys);
    return keys.map((key) => found.get(key) && String(found.get(key).id));
  };

  function write(synthesizer, options, key) {
    @Dto()
    class LinkDto {
      @DtoReference(options) link: unknown;
    }
    const support = new DtoSupport({ synthesizer, orm: plugin() });
    return support.assembleEntityAsync<any>({ link: key }, {}, { dtoClass: LinkDto });
  }

  it('gives each entity under the key as it was asked', async () => {
    const found = await fetch(Seat, [7, '7', ' 007', 7n, 0]);
    expect([...found.keys()]).toEqual([7, '7', ' 007', 7n]);
    expect(new Set(found.values()).size).toBe(1);
    expect(await plugin().retriever.retrieveByPrimaryKey(Seat, Seat, '8')).toMatchObject({ id: 8 });
    expect(await plugin().retriever.retrieveByPrimaryKey(Seat, Seat, -1)).toBeNull();
  });

  it('finds text, bigint and UUID keys', async () => {
    const odd = "it's :id ?";
    expect(await idsOf(Word, [7, '07', 'a', 'A', odd])).toEqual(['7', undefined, 'a', undefined, odd]);
    expect(await idsOf(Account, [5e9, '5000000000', 5000000000n])).toEqual(Array(3).fill('5000000000'));
    expect(await idsOf(Device, [UUID.toUpperCase()])).toEqual([UUID]);
    expect(await idsOf(Device, [UUID, UUID.toUpperCase()])).toEqual([UUID, UUID]);
  });

  it('finds nothing for text that the character set cannot hold, and still finds the keys beside it', async () => {
    expect(await idsOf(Word, ['é', 'a', '日本', '7', '🙂'])).toEqual([
      undefined,
      'a',
      undefined,
      '7',
      undefined,
    ]);
    expect(await rejectionOf(write('compiled', { entity: Word }, 'é'))).toMatchObject({
      code: 'NOT_FOUND',
      path: 'link',
    });
  });

  it('follows a collation that ignores case', async () => {
    const byTitle = { entity: Word, key: 'title' };
    expect((await write('compiled', byTitle, 'ALPHA')).link.id).toBe('a');
    const twice = write('compiled', { ...byTitle, many: true }, ['Alpha', 'alpha']);
    expect((await twice).link).toHaveLength(1);
  });

  it('fetches 100,000 keys in a few queries', async () => {
    const keys = Array.from({ length: MANY }, (_, index) => index + 1);
    let seats;
    const sql = await sqlOf(async () => {
      seats = (await write('compiled', { entity: Seat, many: true }, keys)).link;
    });
    expect(sql).toHaveLength(4);
    expect(seats.length === MANY && seats.every(({ id }, index) => id === keys[index])).toBe(true);
  });

  const unfit = [
    ...['abc', '', '7abc', 7.5, 2 ** 31, 1e30, '9'.repeat(30), '7\0', new Date(0)].map((key) => [
      Seat,
      'id',
      key,
    ]),
    ...['x', '9223372036854775808', 2 ** 60].map((key) => [Account, 'id', key]),
    ...['abc', 7, `${UUID}0`, `${UUID}\0`].map((key) => [Device, 'id', key]),
    ...['a\0', '\ud800'].map((key) => [Word, 'id', key]),
    [Device, 'kind', 'toaster'],
    [Device, 'boughtOn', 'not a date'],
  ];

  it.each(SYNTHESIZERS)(
    'blames the sender for a key that its column cannot hold (%s)',
    async (synthesizer) => {
      for (const [entity, key, value] of unfit) {
        expect(await rejectionOf(write(synthesizer, { entity, key }, value))).toMatchObject({
          code: expect.stringMatching(/^(NOT_FOUND|INVALID_VALUE)$/),
          path: 'link',
        });
      }
      expect((await write(synthesizer, { entity: Device, key: 'kind' }, 'phone')).link.id).toBe(UUID);
    },
  );

  it.each([
    ['no entity class', {}, 'Add entity: () => TheClass'],
    ['a class that is no entity', { entity: class Seat {} }, 'Seat is not an entity of'],
    ['a key that is no column', { entity: Word, key: 'titel' }, 'Did you mean "title"?'],
    ['a key that two rows share', { entity: Word, key: 'language' }, '.language is used as a key'],
  ])('explains %s', async (_title, options, message) => {
    expect(await rejectionOf(write('compiled', options, 'en'))).toMatchObject({
      code: 'INVALID_MAPPING',
      message: expect.stringContaining(message),
    });
  });
}
