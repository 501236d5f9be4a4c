import { describe, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference } from 'nestjs-geda/core';
import { rejectionOf } from '../support/helpers.js';
import { withCompanies } from './companies.js';

/** Unique keys, `set`, `upsert` and `createMany`. */
export function itTakesServerValues(shop) {
  const { repositories, repositoryOf, rows, entities, sqlOf, transaction } = shop;

  describe('by a unique key', () => {
    const { refusalOf } = withCompanies(shop);
    @Dto(() => entities.Company)
    class CompanyDto {
      @DtoField({ readOnly: true }) id;
      @DtoField({ required: true }) slug;
      @DtoField() name;
    }
    const companiesOf = (tenant) =>
      repositoryOf(CompanyDto, { rowFilter: (type) => (type === entities.Company ? { tenant } : undefined) });

    it('finds a row by it, with the values of rowFilter as parts', async () => {
      expect((await repositoryOf(CompanyDto).get({ tenant: '2', slug: 'acme' })).id).toBe(3);
      expect([
        (await companiesOf(1).get({ slug: 'acme' })).id,
        (await companiesOf(2).get({ slug: 'acme' })).id,
      ]).toEqual([1, 3]);
      expect(await companiesOf(1).patch({ slug: 'bolt' }, { slug: 'nut' })).toEqual({
        id: 2,
        slug: 'nut',
        name: 'Bolt',
      });
      expect((await rejectionOf(repositoryOf(CompanyDto).get({ slug: 'acme' }))).message).toContain(
        'has to include id, or tenant and slug',
      );
    });

    it('finds no row by a null in it, while a further null means null', async () => {
      await shop.execute('UPDATE "companies" SET "slug" = NULL, "name" = NULL WHERE "id" = 2');
      const companies = companiesOf(1);
      const found = [
        { slug: null },
        { slug: 'acme', name: null },
        { id: 2, slug: null },
        { slug: { $ne: '' } },
      ];
      const ids = [];
      for (const key of found) ids.push((await companies.findOne(key))?.id);
      expect(ids).toEqual([undefined, undefined, 2, undefined]);
    });

    it('upserts: a patch of the row that it finds, and else a new one with its values', async () => {
      expect(await companiesOf(2).upsert({ slug: 'bolt' }, { name: 'Second' })).toMatchObject({
        slug: 'bolt',
        name: 'Second',
      });
      await companiesOf(2).upsert({ slug: 'bolt' }, { name: 'Third' });
      await repositoryOf(CompanyDto).upsert({ tenant: '3', slug: 'bolt' }, { slug: 'ignored' });
      expect(await rows('companies', 'tenant name', `"slug" = 'bolt'`)).toEqual([
        [1, 'Bolt'],
        [2, 'Third'],
        [3, null],
      ]);
    });

    it('never upserts a row that the caller cannot see, nor by a key that no row can have', async () => {
      const upserting = (key) => refusalOf(() => companiesOf(1).upsert(key, { slug: 'mine' }));
      const codes = [
        await upserting(3),
        await upserting({ id: 1, name: 'Not' }),
        await upserting({ slug: null }),
      ];
      expect(codes.map(({ code }) => code)).toEqual(['CONFLICT', 'CONFLICT', 'INVALID_VALUE']);
    });

    it('upserts by a time that is given as text', async () => {
      @Dto(() => entities.Draft)
      class DraftDto {
        @DtoReference('company') companyId;
      }
      const key = {
        token: 'b0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
        lang: 'en',
        savedAt: '2026-01-01T10:00:00.000Z',
      };
      for (const companyId of [1, 2]) await repositoryOf(DraftDto).upsert(key, { companyId });
      expect(await rows('drafts', 'companyId')).toEqual([[2]]);
    });

    it("upserts in a caller's transaction", async () => {
      const companies = companiesOf(1);
      await transaction((transaction) =>
        Promise.all(
          ['One', 'Two'].map((name) => companies.upsert({ slug: 'new' }, { name }, { transaction })),
        ),
      );
      expect(await rows('companies', 'name', `"slug" = 'new'`)).toEqual([['Two']]);
    });

    it('sets a relation by it', async () => {
      @Dto(() => entities.Page)
      class PageDto {
        @DtoField() title;
      }
      await repositoryOf(PageDto).create(
        { title: 'About' },
        { set: { company: { tenant: 1, slug: 'bolt' } } },
      );
      expect(await rows('pages', 'companyId lang', `"title" = 'About'`)).toEqual([[2, 'en']]);
    });
  });

  describe('with set', () => {
    const { refusalOf } = shop;
    const customerOf = async (id) => (await rows('orders', 'customerId margin', `"id" = ${id}`))[0];

    it('wins over the body, which need not have those fields', async () => {
      const { orders } = repositories();
      const set = { customer: '2', margin: 3 };
      expect(await customerOf((await orders.create({}, { set })).id)).toEqual([2, 3]);
      expect(await orders.patch(1, { customerId: 99 }, { set })).toMatchObject({
        customerName: 'Ada',
        version: 2,
      });
      await orders.replace(3, { note: 'Put' }, { set });
      expect([await customerOf(1), await customerOf(3)]).toEqual([
        [2, 3],
        [2, 3],
      ]);
      expect((await orders.patch(1, {}, { set })).version).toBe(2);
    });

    it('wins over a value that would be refused, as a blank form has', async () => {
      const [{ orders }, set] = [repositories(), { customer: 2 }];
      const made = [
        await orders.create({ customerId: null }, { set }),
        ...(await orders.createMany([{ customerId: {} }], { set })),
        await orders.patch(1, { customerId: null }, { set }),
      ];
      for (const { id } of made) expect((await customerOf(id))[0]).toBe(2);
    });

    it('clears with null, and is seen by the hook', async () => {
      let seen;
      await repositories().folders.patch(2, {}, { set: { parent: null, customer: 1 } });
      await repositories().orders.patch(
        1,
        {},
        { set: { note: null }, beforeSave: ({ note }) => (seen = note) },
      );
      expect([await rows('folders', 'parentId customerId', '"id" = 2'), seen]).toEqual([[[null, 1]], null]);
    });

    it('refuses a key that finds no row, undefined, an unknown name and a value against rowFilter', async () => {
      const rowFilter = (type) =>
        [entities.Order, entities.Customer].includes(type) ? { tenant: 1 } : undefined;
      const { orders } = repositories({ rowFilter });
      const errors = [];
      for (const set of [
        { customer: 9 },
        { customer: 3 },
        { note: undefined },
        { nose: 1 },
        { items: [] },
        { tenant: 2 },
        { tenant: null },
        { customer: null },
      ])
        errors.push(await refusalOf(() => orders.create({ customerId: 1 }, { set })));
      expect(errors.map(({ code }) => code).join(' ')).toBe(
        'NO_ROW NO_ROW INVALID_MAPPING INVALID_MAPPING INVALID_MAPPING INVALID_VALUE INVALID_VALUE INVALID_VALUE',
      );
      expect(errors[3].message).toContain('Did you mean "note"?');
    });

    it('upserts by a key of links', async () => {
      @Dto(() => entities.Coupon)
      class CouponDto {
        @DtoField() issuer;
        @DtoReference({ value: 'order', readOnly: true }) orderId;
      }
      const key = { orderId: '3', code: 'b0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11' };
      for (const issuer of ['C', 'D']) await repositoryOf(CouponDto).upsert(key, { issuer });
      expect(await rows('coupons', 'code issuer', '"orderId" = 3')).toEqual([[key.code, 'D']]);
    });
  });

  describe('with createMany', () => {
    const { refusalOf } = shop;
    const order = (note, productId = 1) => ({
      note,
      lines: [{ productId, quantity: 1, remarks: [{ text: note }] }],
      tags: ['new'],
    });
    const set = { customer: 2 };

    it('stores them all, and gives their DTOs in order', async () => {
      const { orders } = repositories();
      const [seen, told] = [[], []];
      const beforeSave = (entity, changes) =>
        void seen.push([entity.note, changes[0].path, (entity.margin = seen.length)]);
      const onChanges = (changes) => told.push(...changes.map(({ path }) => path));
      const made = await orders.createMany([order('b', 2), order('a')], { set, beforeSave, onChanges });
      expect(made).toEqual([await orders.get(made[0].id), await orders.get(made[1].id)]);
      expect(made.map(({ lines }) => lines[0].remarks[0].text)).toEqual(['b', 'a']);
      expect(await rows('orders', 'note margin customerId', '"id" > 3')).toEqual([
        ['a', 1, 2],
        ['b', 0, 2],
      ]);
      expect([seen.map(([, path]) => path), told.includes('[1].note')]).toEqual([['note', 'note'], true]);
      expect(await orders.createMany([])).toEqual([]);
    });

    it('stores none if one fails, and names it', async () => {
      const { orders, tags } = repositories();
      const failing = async (write) =>
        Object.values((({ code, path }) => ({ code, path }))(await refusalOf(write)));
      expect(await failing(() => orders.createMany([order('a'), order(7)], { set }))).toEqual([
        'INVALID_VALUE',
        '[1].note',
      ]);
      expect(await failing(() => orders.createMany([order('a'), order('b', 9)], { set }))).toEqual([
        'NOT_FOUND',
        '[1].lines[0].productId',
      ]);
      expect(await failing(() => tags.createMany([{ code: 'x' }, { code: 'gift' }]))).toEqual([
        'CONFLICT',
        '[1].code',
      ]);
      expect(await failing(() => tags.createMany({ code: 'x' }))).toEqual(['INVALID_VALUE', '']);
    });

    it('refuses too many at once, and asks about references once', async () => {
      const { orders, tags } = repositories();
      const refused = await sqlOf(async () => {
        expect((await rejectionOf(tags.createMany(new Array(10_001).fill({})))).code).toBe('LIMIT_EXCEEDED');
      });
      const bodies = [1, 2, 3].map((productId) => order('a', productId));
      const sql = await sqlOf(() => orders.createMany(bodies, { set, onChanges: () => undefined }));
      const beforeInserts = sql.slice(
        0,
        sql.findIndex((it) => /insert into/i.test(it)),
      );
      expect([refused, beforeInserts.filter((it) => /from \S*products/i.test(it)).length]).toEqual([[], 1]);
    });
  });
}
