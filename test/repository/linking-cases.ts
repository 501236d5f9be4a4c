import { describe, expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference } from 'nestjs-geda/core';
import { writesIn } from '../support/database-server.js';
import { withCompanies } from './companies.js';

export function itLinks(shop) {
  const { repositories, repositoryOf, rows, refusalOf, sqlOf, entities } = shop;
  const TAGS = 'taggings.tag';
  const taggings = () => rows('taggings', 'tagCode weight');

  it('adds and removes join rows, leaves the others, and can be repeated', async () => {
    const { orders } = repositories();
    expect(await orders.link(1, TAGS, ['rush', 'gift', 'rush'])).toMatchObject({
      tags: ['gift', 'new', 'rush'],
      version: 2,
    });
    expect(await orders.unlink(1, TAGS, ['new', 'none'])).toMatchObject({
      tags: ['gift', 'rush'],
      version: 3,
    });
    const sql = await sqlOf(
      async () => (await orders.link(1, TAGS, ['rush']), orders.unlink(1, TAGS, ['new'])),
    );
    expect([writesIn(sql), await taggings()]).toEqual([
      [],
      [
        ['gift', 7],
        ['rush', 0],
      ],
    ]);
  });

  it('raises no version for a list that the DTO cannot write, and does not load it', async () => {
    @Dto(() => entities.Order)
    class BareDto {
      @DtoField({ version: true }) version;
    }
    const sql = await sqlOf(async () =>
      expect(await repositoryOf(BareDto).link(1, TAGS, ['rush'])).toEqual({ version: 1 }),
    );
    const reads = sql.filter((it) => /select .* from \S*taggings/is.test(it));
    expect(new Set(reads.map((it) => /where .*tagCode/is.test(it)))).toEqual(new Set([true]));
    expect(await taggings()).toHaveLength(3);
  });

  it('shows the hook the list as it is going to be, and reports the changes', async () => {
    const beforeSave = (order) => void (order.margin = order.taggings.length);
    let changes;
    const options = { needs: ['taggings'], beforeSave, onChanges: (all) => (changes = all) };
    const margin = async () => (await rows('orders', 'margin', '"id" = 1'))[0][0];
    await repositories().orders.link(1, TAGS, ['rush'], options);
    expect([await margin(), changes]).toMatchObject([3, [{ path: TAGS, kind: 'add' }]]);
    await repositories().orders.unlink(1, TAGS, ['gift', 'new'], options);
    expect([await margin(), await taggings()]).toEqual([1, [['rush', 0]]]);
  });

  it('takes a child from its parent, and never deletes one', async () => {
    const { folders, orders } = repositories();
    await folders.link(1, 'children', [3, 2]);
    await folders.unlink(1, 'children', [5, 4]);
    expect((await rows('folders', 'id parentId')).map(([, parent]) => parent)).toEqual([null, 1, 1, 3, null]);
    expect((await refusalOf(() => orders.unlink(1, 'items', [1]))).code).toBe('INVALID_VALUE');
    expect((await refusalOf(() => orders.link({ id: 1, customerId: 1 }, 'items', [4]))).code).toBe(
      'NOT_FOUND',
    );
    await orders.link(1, 'items', [4]);
    expect(await rows('orders', 'id version')).toEqual([
      [1, 2],
      [2, 1],
      [3, 2],
    ]);
  });

  it('follows to-one relations to the list', async () => {
    await repositories().orders.link(2, 'customer.folders', [1]);
    expect(await rows('folders', 'id', '"customerId" = 2')).toEqual([[1]]);
  });

  it('refuses a key that finds no row, a missing owner, a malformed key and a path that is no list', async () => {
    const { orders } = repositories();
    const errors = [];
    for (const args of [
      [1, TAGS, ['rush', 'none']],
      [9, TAGS, ['rush']],
      [1, TAGS, [{ $ne: 1 }]],
      [1, TAGS, 'rush'],
      [1, 'customer', [1]],
      [1, 'taggins', []],
    ])
      errors.push(await refusalOf(() => orders.link(...args)));
    expect(errors.map(({ code, path }) => `${code} ${path ?? ''}`.trim())).toEqual([
      'NOT_FOUND [1]',
      'NO_ROW',
      'INVALID_VALUE [0]',
      'INVALID_VALUE',
      'INVALID_MAPPING',
      'INVALID_MAPPING',
    ]);
    expect(errors[5].message).toContain('Did you mean "taggings"?');
  });

  describe('between companies', () => {
    withCompanies(shop);
    const path = shop.partnersPath ?? 'partners';
    @Dto(() => entities.Company)
    class CompanyDto {
      @DtoReference({ value: path, many: true, readOnly: true }) partners;
    }
    const rowFilter = (type) => (type === entities.Company ? { tenant: 1 } : undefined);

    it('links through a join table, by another key too, and only what the caller sees', async () => {
      const [all, own] = [repositoryOf(CompanyDto), repositoryOf(CompanyDto, { rowFilter })];
      expect(await all.link(1, path, [3, '3'])).toEqual({ partners: [3] });
      expect(await own.link({ slug: 'acme' }, path, ['bolt'], { key: 'slug' })).toEqual({ partners: [2] });
      expect((await refusalOf(() => own.link(2, path, [3]))).code).toBe('NOT_FOUND');
      expect(await all.link(1, path, [2])).toEqual({ partners: [2, 3] });
      await own.unlink(1, path, [2, 3]);
      expect([await all.get(1), await rows('_partners', 'A')]).toMatchObject([
        { partners: [3] },
        { length: 1 },
      ]);
    });
  });
}
