import { expect, it } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference } from 'nestjs-geda/core';
import { dialect, writesIn } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { COUPON } from './shop.js';

export function itKeepsLinks({ repositoryOf, rows, execute, sqlOf, entities, FolderDto }) {
  it('takes a row out of one relation when it moves into another', async () => {
    @Dto(() => entities.Customer)
    class OwnerDto {
      @DtoCollection({ dto: () => FolderDto, matchBy: 'id' }) folders;
    }
    await execute('UPDATE "folders" SET "customerId" = 1 WHERE "id" = 3');
    const linksAfter = async (folders) => {
      await repositoryOf(OwnerDto).patch(1, { folders });
      return rows('folders', 'customerId parentId', '"id" = 4');
    };
    expect(await linksAfter([{ id: 3, children: [] }, { id: 4 }])).toEqual([[1, null]]);
    expect(await linksAfter([{ id: 3, children: [{ id: 4 }] }])).toEqual([[null, 3]]);
  });

  it('takes back a decimal that it gave, and writes nothing', async () => {
    @Dto(() => entities.Product)
    class PriceDto {
      @DtoField() price: string;
    }
    const prices = repositoryOf(PriceDto);
    await execute('UPDATE "products" SET "price" = 1.5');
    const shown = json(await prices.get(1));
    expect([Number(shown.price), writesIn(await sqlOf(() => prices.replace(1, shown)))]).toEqual([1.5, []]);
  });

  it('descends by a reference that is a part of the key', async () => {
    @Dto(() => entities.Coupon)
    class CouponDto {
      @DtoReference('order') orderId;
    }
    const { items } = await repositoryOf(CouponDto).find({ orderBy: '-orderId' });
    expect(items).toEqual([{ orderId: 2 }, { orderId: 1 }]);
  });

  // The other databases keep a UUID as text, so there the other spelling is another key.
  if (dialect === 'postgres')
    it('matches an item by its UUID in either letter case', async () => {
      @Dto(() => entities.Order)
      class DiscountDto {
        @DtoCollection({ fields: { code: 'code' }, matchBy: 'code' }) coupons;
      }
      await repositoryOf(DiscountDto).patch(1, { coupons: [{ code: COUPON.toUpperCase() }] });
      expect(await rows('coupons', 'issuer', '"orderId" = 1')).toEqual([['A']]);
    });
}
