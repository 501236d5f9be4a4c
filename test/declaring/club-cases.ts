import { expect, it } from '@jest/globals';
import { Dto, DtoCount, DtoExists, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { json } from '../support/helpers.js';

/** A club has a BigInt key and members through a join table. A court has a composite key, and bookings. */
export const CLUB_SQL = [
  'CREATE TABLE "clubs" ("id" bigint PRIMARY KEY)',
  'CREATE TABLE "members" ("id" integer PRIMARY KEY, "tenant" integer NOT NULL, "role" varchar(10))',
  'CREATE TABLE "_Joined" ("A" bigint NOT NULL, "B" integer NOT NULL, PRIMARY KEY ("A", "B"))',
  'CREATE TABLE "courts" ("hall" varchar(10), "number" integer, PRIMARY KEY ("hall", "number"))',
  'CREATE TABLE "bookings" ("id" integer PRIMARY KEY, "hall" varchar(10) NOT NULL, "number" integer NOT NULL, "memberId" integer NOT NULL)',
  'INSERT INTO "clubs" VALUES (5000000000), (2), (3)',
  `INSERT INTO "members" VALUES (1, 1, 'chair'), (2, 1, NULL), (3, 2, NULL)`,
  'INSERT INTO "_Joined" VALUES (5000000000, 1), (5000000000, 2), (5000000000, 3), (2, 2)',
  `INSERT INTO "courts" VALUES ('A', 1), ('A', 2), ('B', 1)`,
  `INSERT INTO "bookings" VALUES (1, 'A', 1, 1), (2, 'A', 1, 2), (3, 'B', 1, 1)`,
];

/** `loadWhole(dto, Entity)` loads by `findOptionsFor`, where the ORM has that. */
export function itCountsByAnyKey({ Club, Member, Court }, plugin, loadWhole?) {
  const onCourt = { match: () => ({ court: { hall: 'B', number: 1 } }) };
  @Dto(() => Club)
  class ClubDto {
    @DtoCount() members;
    @DtoExists('members', { match: () => ({ role: 'chair' }) }) hasChair;
  }
  @Dto(() => Member)
  class MemberDto {
    @DtoField() id;
    @DtoCount() clubs;
    @DtoExists('bookings', onCourt) playsOnB1;
  }
  @Dto(() => Court)
  class CourtDto {
    @DtoCount() bookings;
    @DtoCount('bookings', { match: () => ({ member: 2 }) }) own;
  }
  const support = (options?) => new DtoSupport({ orm: plugin(), ...options });
  const all = async (dto, options?) => json((await new DtoRepository(support(options), dto).find()).items);
  const CLUBS = [
    { members: 1, hasChair: false },
    { members: 0, hasChair: false },
    { members: 3, hasChair: true },
  ];
  const MEMBERS = [
    { id: 1, clubs: 1, playsOnB1: true },
    { id: 2, clubs: 2, playsOnB1: false },
    { id: 3, clubs: 1, playsOnB1: false },
  ];
  const COURTS = [
    { bookings: 2, own: 1 },
    { bookings: 0, own: 0 },
    { bookings: 1, own: 0 },
  ];

  it('counts through a join table from both sides, within rowFilter', async () => {
    expect([await all(ClubDto), await all(MemberDto)]).toEqual([CLUBS, MEMBERS]);
    const rowFilter = (type) => (type === Member ? { tenant: 1 } : undefined);
    expect((await all(ClubDto, { rowFilter })).map(({ members }) => members)).toEqual([1, 0, 2]);
  });

  it('counts the items of a row with a composite key', async () => {
    expect(await all(CourtDto)).toEqual(COURTS);
  });

  if (loadWhole)
    it.each([
      [ClubDto, Club, CLUBS],
      [MemberDto, Member, MEMBERS],
      [CourtDto, Court, COURTS],
    ])(
      'counts the same in memory, once findOptionsFor has loaded the items (%#)',
      async (dto, entity, expected) => {
        const read = json(support().assembleDtos(dto, await loadWhole(dto, entity)));
        expect(read).toEqual(expect.arrayContaining(expected));
      },
    );
}
