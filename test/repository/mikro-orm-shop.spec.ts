import { beforeAll, expect, it } from '@jest/globals';
import { raw } from '@mikro-orm/core';
import { Dto, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { MIKRO_ORM_SHOP } from './mikro-orm-shop.js';
import { describeRepository } from './suite.js';

const { Customer, Product, Order } = MIKRO_ORM_SHOP.entities;

describeRepository('MikroORM', {
  ...MIKRO_ORM_SHOP,

  more({ repositories, rows, OrderDto, database }) {
    let em;
    beforeAll(() => void ({ em } = database()));

    it("stores none of the caller's pending changes", async () => {
      const fork = em.fork();
      (await fork.findOneOrFail(Customer, 1)).name = 'Pending';
      await new DtoRepository<any>(new DtoSupport({ orm: mikroOrm(fork) }), OrderDto).patch(1, {
        customerId: 2,
      });
      expect(await rows('customers', 'name', '"id" = 1')).toEqual([['Zoe']]);
    });

    it('keeps the OR of a raw condition away from rowFilter, and counts by it too', async () => {
      const { orders } = repositories({ rowFilter: (type) => (type === Order ? { tenant: 1 } : undefined) });
      const either = () => raw('margin = ? or margin < ?', [9, 6]);
      for (const where of [{ [either()]: [] }, { $and: [{ [either()]: [] }] }]) {
        const { items, total } = await orders.find({ where, orderBy: '-id', take: 1 });
        expect([items[0].id, total]).toEqual([2, 2]);
      }
    });

    it('lets the global entity manager join a write, and tells subscribers of its transaction', async () => {
      const heard = [];
      const listening = em.fork({ cloneEventManager: true });
      listening.getEventManager().registerSubscriber({
        afterTransactionStart: () => void heard.push('start'),
        afterTransactionCommit: () => void heard.push('commit'),
        afterTransactionRollback: () => void heard.push('rollback'),
      });
      const orders = new DtoRepository<any>(new DtoSupport({ orm: mikroOrm(listening) }), OrderDto);
      const beforeSave = async () => {
        await em.nativeUpdate(Customer, 1, { name: 'Undone' });
        throw new Error('No');
      };
      await expect(orders.patch(1, { note: 'Four' }, { beforeSave })).rejects.toThrow('No');
      await orders.patch(1, {});
      expect([await rows('customers', 'name', '"id" = 1'), heard]).toEqual([
        [['Zoe']],
        ['start', 'rollback', 'start', 'commit'],
      ]);
    });

    it("passes on a subscriber's own error about a column that it was to fill", async () => {
      @Dto(() => Product)
      class ProductDto {
        @DtoField() name;
      }
      const error = new Error('tenant is required');
      const listening = em.fork({ cloneEventManager: true });
      listening.getEventManager().registerSubscriber({ beforeFlush: () => Promise.reject(error) });
      const products = new DtoRepository<any>(new DtoSupport({ orm: mikroOrm(listening) }), ProductDto);
      await expect(products.create({ name: 'Figs' })).rejects.toBe(error);
    });

    it('runs subscribers as a flush does', async () => {
      em.getEventManager().registerSubscriber({
        getSubscribedEntities: () => [Order],
        beforeUpdate: ({ entity }: any) => void (entity.margin += entity.note.length),
      });
      await repositories().orders.patch(1, { note: 'Four' });
      expect(await rows('orders', 'margin version', '"id" = 1')).toEqual([[9, 2]]);
    });
  },
});
