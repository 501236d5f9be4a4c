import { expect, it } from '@jest/globals';
import { Dto, DtoField, DtoReference } from 'nestjs-geda/core';
import { withCompanies } from './companies.js';

/** Fifty writers at once all succeed, and one row results. */
export function itWinsRaces(shop) {
  const { repositoryOf, rows, entities } = shop;
  withCompanies(shop);
  const fifty = (write) => Promise.all(Array.from({ length: 50 }, (_, at) => write(at)));
  const path = shop.partnersPath ?? 'partners';

  @Dto(() => entities.Company)
  class CompanyDto {
    @DtoField() name;
  }

  it('links the same pair, and unlinks it', async () => {
    const { orders } = shop.repositories();
    await fifty(() => orders.link(2, 'taggings.tag', ['rush']));
    expect(await rows('taggings', 'tagCode', '"orderId" = 2')).toEqual([['rush']]);
    await fifty(() => orders.unlink(2, 'taggings.tag', ['rush']));
    expect([await rows('taggings', 'tagCode', '"orderId" = 2'), (await orders.get(2)).version]).toEqual([
      [],
      3,
    ]);
  });

  it('links two rows to each other', async () => {
    const companies = repositoryOf(CompanyDto);
    await fifty((at) => companies.link(1 + (at % 2), path, [2 - (at % 2)]));
    expect(await rows('_partners', 'A B')).toEqual([
      [1, 2],
      [2, 1],
    ]);
  });

  it('upserts the same key', async () => {
    const companies = repositoryOf(CompanyDto);
    const answers = await fifty((at) => companies.upsert({ tenant: 1, slug: 'new' }, { name: `Name ${at}` }));
    expect(answers.map(({ name }) => name)).toEqual(answers.map((_, at) => `Name ${at}`));
    expect(await rows('companies', 'tenant', `"slug" = 'new'`)).toEqual([[1]]);
  });

  it('creates the same missing tags, in either order', async () => {
    @Dto(() => entities.Order)
    class TaggedDto {
      @DtoReference({ value: 'taggings.tag', many: true, onMissing: 'create' }) tags;
    }
    const orders = repositoryOf(TaggedDto);
    await fifty((at) =>
      orders.create({ tags: at % 2 ? ['tea', 'jam'] : ['jam', 'tea'] }, { set: { customer: 1 } }),
    );
    expect(await rows('tags', 'code', `"code" IN ('tea', 'jam')`)).toEqual([['jam'], ['tea']]);
    expect(await rows('taggings', 'orderId', `"tagCode" = 'tea'`)).toHaveLength(50);
  });

  it('deletes a row once', async () => {
    const { tags } = shop.repositories();
    const outcomes = await fifty(() =>
      tags.delete('rush').then(
        () => 'deleted',
        ({ code }) => code,
      ),
    );
    expect(outcomes.sort()).toEqual([...new Array(49).fill('NO_ROW'), 'deleted']);
  });
}
