import { expect, it, jest } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { GedaModule, InjectDtoRepository } from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import { DataSource } from 'typeorm';
import { rejectionOf } from '../support/helpers.js';
import { describeRepository } from './suite.js';
import { TYPEORM_SHOP } from './typeorm-shop.js';

// These packages require Nest, which Jest can do for an ES module only if it is handed the loaded one.
for (const name of [
  'common',
  'core',
  'core/injector/injector',
  'core/errors/exceptions/unknown-dependencies.exception',
]) {
  const loaded = await import(`@nestjs/${name}${name.includes('/') ? '.js' : ''}`);
  jest.doMock(`@nestjs/${name}`, () => loaded.default ?? loaded);
}
const { ClsModule } = await import('nestjs-cls');
const { ClsPluginTransactional, Transactional, TransactionHost } = await import('@nestjs-cls/transactional');
const { TransactionalAdapterTypeOrm } = await import('@nestjs-cls/transactional-adapter-typeorm');

describeRepository('TypeORM', {
  ...TYPEORM_SHOP,

  more({ OrderDto, CustomerDto, allRows, rows, database }) {
    it('works with @nestjs-cls/transactional, inside a transaction and outside', async () => {
      const { dataSource } = database();
      @Injectable()
      class Signup {
        constructor(
          @InjectDtoRepository(OrderDto) readonly orders,
          @InjectDtoRepository(CustomerDto) readonly customers,
        ) {}

        @Transactional()
        async order(name, productId) {
          const { id } = await this.customers.create({ tenant: 1, name });
          return this.orders.create({ customerId: id, lines: [{ productId, quantity: 1 }] });
        }
      }
      @Module({ providers: [{ provide: DataSource, useValue: dataSource }], exports: [DataSource] })
      class DatabaseModule {}
      const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource });
      const imports = [
        ClsModule.forRoot({
          global: true,
          plugins: [new ClsPluginTransactional({ imports: [DatabaseModule], adapter })],
        }),
        GedaModule.forRootAsync({
          inject: [TransactionHost],
          useFactory: (host: any) => ({
            orm: typeOrm(dataSource, { currentTransaction: () => host.tx }),
          }),
        }),
        GedaModule.forFeature({ repositories: [OrderDto, CustomerDto] }),
      ];
      const signup = (
        await (await Test.createTestingModule({ imports, providers: [Signup] }).compile()).init()
      ).get(Signup);
      const before = await allRows();
      expect((await rejectionOf(signup.order('Eve', 99))).code).toBe('NOT_FOUND');
      await rejectionOf(
        signup.orders.patch(1, { note: 'Lost' }, { onChanges: () => Promise.reject(new Error('No')) }),
      );
      expect(await allRows()).toEqual(before);
      const { id } = await signup.order('Eve', 1);
      expect(await rows('items', 'quantity', `"orderId" = ${id}`)).toEqual([[1]]);
    });
  },
});
