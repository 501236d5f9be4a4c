import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference, DtoRepository } from 'nestjs-geda/core';
import { rejectionOf } from '../support/helpers.js';

/** A body may reach one row by several ways: here, an order through each of its lines. */
export function itWritesSharedRows({ repositories, rows, allRows, entities }) {
  @Dto(() => entities.Order)
  class BuyerDto {
    @DtoReference('customer') customerId;
  }
  @Dto(() => entities.Item)
  class OwnedLineDto {
    @DtoField({ readOnly: true }) id;
    @DtoField({ dto: () => BuyerDto }) order;
  }
  @Dto(() => entities.Order)
  class LinesDto {
    @DtoCollection({ dto: () => OwnedLineDto, matchBy: 'id' }) items;
    @DtoField('customer.name') customerName;
  }
  const patch = (dto, body) => new DtoRepository<any>(repositories().support, dto).patch(1, body);
  const linking = (...customers) =>
    customers.map((customerId, at) => ({ id: at + 1, order: { customerId } }));

  it.each([
    [2, 1],
    [1, 2],
  ])(
    'gives the last word to the later of two fields that set one link: %d, then %d',
    async (first, second) => {
      await patch(LinesDto, { items: linking(first, second) });
      expect(await rows('orders', 'customerId', '"id" = 1')).toEqual([[second]]);
    },
  );

  it('refuses to edit a row that the same body has only just linked', async () => {
    const before = await allRows();
    const { code, path } = await rejectionOf(patch(LinesDto, { items: linking(2, 2), customerName: 'Eve' }));
    expect([code, path, await allRows()]).toEqual(['INVALID_VALUE', 'customerName', before]);
  });
}
