import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField } from 'nestjs-geda/core';
import { writesIn } from '../support/database-server.js';

export function itDeletes({ repositories, repositoryOf, rows, execute, refusalOf, sqlOf, entities, where }) {
  const ids = async (table, condition?) => (await rows(table, 'id', condition)).flat();
  const withoutCoupons = () => execute('DELETE FROM "coupons"');
  const ofTenant = (tenant) => ({ rowFilter: (type) => (type === entities.Order ? { tenant } : undefined) });

  it('deletes a row with what the DTO can write under it, and no other', async () => {
    await withoutCoupons();
    expect(await repositories().orders.delete('1')).toBeUndefined();
    expect([await ids('orders'), await ids('items'), await ids('remarks')]).toEqual([[2, 3], [3, 4], []]);
    expect([await rows('taggings', 'tagCode'), await rows('tags', 'code')]).toEqual([
      [],
      [['gift'], ['new'], ['rush']],
    ]);
  });

  it('does so whatever the groups, and leaves a read-only list to the database', async () => {
    const dtoWith = (options) => {
      @Dto(() => entities.Remark)
      class RemarkDto {
        @DtoField({ readOnly: true }) id;
      }
      @Dto(() => entities.Item)
      class LineDto {
        @DtoCollection({ dto: () => RemarkDto, matchBy: 'id', ...options }) remarks;
      }
      return repositoryOf(LineDto);
    };
    expect((await refusalOf(() => dtoWith({ readOnly: true }).delete(1))).code).toBe('CONFLICT');
    await dtoWith({ groups: ['staff'] }).delete(1);
    expect(await ids('remarks')).toEqual([2]);
  });

  it('refuses a row in use, a missing one, and one of another owner or tenant', async () => {
    const { orders } = repositories(ofTenant(1));
    const codeOf = async (key) => (await refusalOf(() => orders.delete(key))).code;
    const codes = [
      await codeOf(1),
      await codeOf(9),
      await codeOf('x'),
      await codeOf({ id: 2, customerId: 1 }),
      await codeOf(3),
    ];
    expect(codes).toEqual(['CONFLICT', 'NO_ROW', 'NO_ROW', 'NO_ROW', 'NO_ROW']);
  });

  it('checks the version', async () => {
    await withoutCoupons();
    @Dto(() => entities.Order)
    class StrictDto {
      @DtoField({ version: 'required' }) version;
    }
    const { orders, tags } = repositories();
    expect((await refusalOf(() => orders.delete(2, { version: 2 }))).code).toBe('CONFLICT');
    expect((await refusalOf(() => repositoryOf(StrictDto).delete(2))).code).toBe('INVALID_VALUE');
    expect((await refusalOf(() => tags.delete('rush', { version: 1 }))).message).toContain(
      'was given a version',
    );
    await orders.delete(2, { version: '1' });
    expect(await ids('orders')).toEqual([1, 3]);
  });

  it('shows the columns to beforeDelete, which may refuse, and tells onChanges', async () => {
    await withoutCoupons();
    const { orders } = repositories();
    const paid = new Error('Paid');
    const beforeDelete = ({ margin }, { transaction }) => transaction && margin === 9 && Promise.reject(paid);
    expect(await refusalOf(() => orders.delete(2, { beforeDelete }))).toBe(paid);
    let changes;
    await orders.delete(1, { beforeDelete, onChanges: (all) => (changes = all) });
    expect(changes).toMatchObject([{ path: '', kind: 'remove', from: { id: 1, note: 'First' } }]);
  });

  it('deletes softly, and that row alone, with what the hook sets', async () => {
    @Dto(() => entities.Product)
    class ProductDto {
      @DtoField() name;
    }
    const products = repositoryOf(ProductDto);
    await products.delete(1);
    await products.delete(2, { beforeDelete: (product) => (product.name = 'Gone') });
    expect(await rows('products', 'id name', '"deletedAt" IS NOT NULL')).toEqual([
      [1, 'Tea'],
      [2, 'Gone'],
    ]);
    expect([await ids('items'), await products.findOne(1), (await products.find()).total]).toEqual([
      [1, 2, 3, 4],
      null,
      2,
    ]);
    expect((await refusalOf(() => products.delete(1))).code).toBe('NO_ROW');
    expect((await repositories().orders.get(1)).lines.map(({ productId }) => productId)).toEqual([1, 2]);
  });

  it('unlinks the children that can do without their parent', async () => {
    await repositories().folders.delete(2);
    expect(await rows('folders', 'id parentId', '"id" < 4')).toEqual([
      [1, null],
      [3, null],
    ]);
  });

  it('deletes each row that find would give, all or none, and counts them', async () => {
    const [all, own] = [repositories().orders, repositories(ofTenant(1)).orders];
    expect((await refusalOf(() => all.deleteMany({ where: where.noteIs('First') }))).code).toBe('CONFLICT');
    await withoutCoupons();
    expect(await own.deleteMany({ where: where.noteIs('None') })).toBe(0);
    expect(await own.deleteMany({ where: where.noteIs('First', 'Other') })).toBe(1);
    expect(await ids('orders')).toEqual([2, 3]);
    const seen = [];
    expect(
      await all.deleteMany({ where: where.hasQuantity(1, 4), beforeDelete: ({ id }) => seen.push(id) }),
    ).toBe(2);
    expect([seen, await ids('orders'), await ids('items')]).toEqual([[2, 3], [], []]);
  });

  it('refuses to do that with no condition', async () => {
    const { tags } = repositories();
    class Query {}
    const parsed = (fields) => Object.assign(new Query(), fields);
    for (const options of [
      undefined,
      {},
      { filter: { 'code.contains': '' } },
      { filter: { 'code.startsWith': '' } },
      ...[parsed({}), parsed({ code: undefined }), { code: parsed({}) }].map((where) => ({ where })),
      ...[null, {}, [], { code: undefined }, ...where.noCondition].map((where) => ({ where })),
    ])
      expect((await refusalOf(() => tags.deleteMany(options))).message).toContain('needs a condition');
  });

  it('takes statements by the batch', async () => {
    const numbers = Array.from({ length: 450 }, (_, at) => at + 10);
    await execute(
      `INSERT INTO "orders" ("id", "note", "customerId") VALUES ${numbers.map((it) => `(${it}, 'Old', 1)`)}`,
    );
    await execute(
      `INSERT INTO "items" ("id", "orderId", "productId", "quantity") VALUES ${numbers.map((it) => `(${it}, ${it}, 1, 1)`)}`,
    );
    const sql = await sqlOf(() => repositories().orders.deleteMany({ where: where.noteIs('Old') }));
    expect([await ids('orders'), await ids('items')]).toEqual([
      [1, 2, 3],
      [1, 2, 3, 4],
    ]);
    expect([writesIn(sql).length < 8, sql.length < 30]).toEqual([true, true]);
  });
}
