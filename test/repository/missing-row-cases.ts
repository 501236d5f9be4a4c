import { expect, it } from '@jest/globals';
import { Dto, DtoReference, MappingError } from 'nestjs-geda/core';
import { rejectionOf } from '../support/helpers.js';

export function itCreatesMissingRows({ repositories, repositoryOf, refusalOf, rows, execute, entities }) {
  const { Order, Tag } = entities;

  @Dto(() => Order)
  class TaggedDto {
    @DtoReference('customer') customerId;
    @DtoReference({ value: 'taggings.tag', many: true, onMissing: 'create' }) tags;
  }
  const newTags = () => rows('tags', 'code label', `"code" NOT IN ('new', 'gift', 'rush')`);

  it('makes each missing row once, and none where the write fails', async () => {
    const orders = repositoryOf(TaggedDto);
    expect((await refusalOf(() => orders.patch(2, { customerId: 9, tags: ['lost'] }))).path).toBe(
      'customerId',
    );
    await refusalOf(() =>
      orders.patch(2, { tags: ['sale'] }, { onChanges: () => Promise.reject(new Error('No')) }),
    );
    expect((await orders.patch(2, { tags: ['sale', 'gift', 'late', 'sale'] })).tags).toEqual([
      'gift',
      'late',
      'sale',
    ]);
    expect(await newTags()).toEqual([
      ['late', null],
      ['sale', null],
    ]);
  });

  it("gives it rowFilter's values, and takes a hidden row's key for taken", async () => {
    const orders = repositoryOf(TaggedDto, {
      rowFilter: (type) => (type === Tag ? { label: 'Ours' } : undefined),
    });
    expect((await refusalOf(() => orders.patch(2, { tags: ['rush'] }))).code).toBe('CONFLICT');
    await orders.patch(2, { tags: ['sale'] });
    expect(await newTags()).toEqual([['sale', 'Ours']]);
  });

  it('lets 50 writers make the same rows at once, in either order', async () => {
    const ids = Array.from({ length: 50 }, (_, at) => at + 10);
    await execute(`INSERT INTO "orders" ("id", "customerId") VALUES ${ids.map((id) => `(${id}, 1)`)}`);
    const orders = repositoryOf(TaggedDto);
    await Promise.all(
      ids.map((id) => orders.patch(id, { tags: id % 2 ? ['a', 'b', 'c'] : ['c', 'b', 'a'] })),
    );
    expect([(await newTags()).length, (await rows('taggings', 'orderId', '"orderId" >= 10')).length]).toEqual(
      [3, 150],
    );
  });

  it.each([
    ['name', 'needs a unique key'],
    ['id', 'also needs tenant and name'],
  ])('refuses a mapping that would make a customer from its %s', async (key, message) => {
    @Dto(() => Order)
    class SaleDto {
      @DtoReference({ key, onMissing: 'create' }) customer;
    }
    const error = await rejectionOf(repositoryOf(SaleDto).get(1));
    expect([error instanceof MappingError, error.message]).toEqual([true, expect.stringContaining(message)]);
  });

  it('says that a transfer in memory cannot make one', async () => {
    const write = repositories().support.assembleEntityAsync({ tags: ['sale'] }, Order, {
      dtoClass: TaggedDto,
    });
    expect((await rejectionOf(write)).message).toContain('Only DtoRepository');
  });
}
