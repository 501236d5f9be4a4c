import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoRepository, DtoSupport, schemaOf } from 'nestjs-geda/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import {
  Embeddable,
  Embedded,
  Entity,
  Enum,
  ManyToOne,
  PrimaryKey,
  Property,
  useDatabase,
} from '../orm/mikro-orm-database.js';
import { json, rejectionOf } from '../support/helpers.js';
import { createAjv, jsonSchemaOf } from '../support/schemas.js';

@Embeddable()
class Address {
  @Property({ type: 'string' }) city;
}

@Entity({ tableName: 'club' })
class Club {
  @PrimaryKey({ type: 'integer' }) id;
  @Property({ type: 'integer', version: true }) version;
  @Property({ type: 'string' }) name;
}

@Entity({ tableName: 'member' })
class Member {
  @PrimaryKey({ type: 'integer' }) id;
  @Property({ type: 'Date', version: true, length: 3 }) changedAt;
  @Property({ type: 'integer' }) visits = 0;
  @Property({ type: 'blob', nullable: true }) photo;
  @Enum({ items: ['guest', 'host'], array: true, type: 'string[]' }) roles = [];
  @Embedded(() => Address, { array: true }) addresses = [];
  @ManyToOne(() => Club, { nullable: true }) club;
}

@Dto(() => Member)
class MemberDto {
  @DtoField({ readOnly: true }) id;
  @DtoField({ version: true }) changedAt;
  @DtoField() visits;
  @DtoField({ writeOnly: true }) photo;
  @DtoField({ each: true }) roles;
  @DtoCollection({ fields: { city: 'city' } }) addresses;
  @DtoField({ fields: { name: 'name' } }) club;
}

const { orm, rows } = useDatabase([Address, Club, Member]);
const support = new DtoSupport({ orm: mikroOrm(orm.em) });
const members = new DtoRepository<any, any>(support, MemberDto);

it('creates a row with a list of embedded objects, or with none', async () => {
  const created = [await members.create({}), await members.create({ addresses: [{ city: 'Oslo' }] })];
  expect(json(created.map(({ addresses }) => addresses))).toEqual([[], [{ city: 'Oslo' }]]);
});

it('keeps a version that is a time usable, however quickly the writes follow each other', async () => {
  const { id } = await members.create({ club: { name: 'Chess' } });
  for (const visits of [1, 2, 3]) {
    await members.patch(id, { club: { name: `Chess ${visits}` } });
    await members.patch(id, { visits });
  }
  expect(await rows('member', 'visits', `id = ${id}`)).toEqual([{ visits: 3 }]);
});

it('knows the members of an enum array, and gives a valid schema', async () => {
  expect(await rejectionOf(members.create({ roles: ['king'] }))).toMatchObject({
    code: 'INVALID_VALUE',
    path: 'roles[0]',
  });
  expect(
    createAjv().validate(json(jsonSchemaOf(schemaOf(support, MemberDto, 'patch'))), { roles: ['host'] }),
  ).toBe(true);
});

it('gives a CONFLICT where its own check of a version fails', async () => {
  const { id } = await members.create({ club: { name: 'Go' } });
  const beforeSave = ({ club }) => orm.em.nativeUpdate(Club, club.id, { version: 9 });
  expect((await rejectionOf(members.patch(id, { club: { name: 'Shogi' } }, { beforeSave }))).code).toBe(
    'CONFLICT',
  );
});
