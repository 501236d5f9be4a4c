import { expect, it, jest } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { GedaModule, InjectDtoRepository } from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import pg from 'pg';
import {
  Column,
  DataSource,
  Entity,
  In,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { createDatabase } from '../orm/typeorm-database.js';
import { dialect } from '../support/database-server.js';
import { rejectionOf } from '../support/helpers.js';
import { describeRepository } from './suite.js';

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

const text = (nullable = false) => Column('varchar', { length: 40, nullable });
const required = { nullable: false };

@Entity('customers')
class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column('int') tenant;
  @text() name;
  @text(true) email;
  @OneToMany(() => Order, 'customer') orders;
}

@Entity('products')
class Product {
  @PrimaryGeneratedColumn() id: number;
  @Column('int') tenant;
  @text() name;
}

@Entity('tags')
class Tag {
  @PrimaryColumn('varchar') code;
  @text(true) label;
}

@Entity('orders')
class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column('int', { default: 1 }) tenant;
  @VersionColumn({ type: 'int' }) version;
  @text(true) note;
  @Column('int') margin = 0;
  @Column(({ sqlite: 'simple-json', postgres: 'jsonb', mariadb: 'json' } as const)[dialect], {
    nullable: true,
  })
  extras;
  @ManyToOne(() => Customer, 'orders', required) customer;
  @OneToMany(() => Item, 'order') items;
  @OneToMany(() => Tagging, 'order') taggings;
}

@Entity('items')
class Item {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Order, 'items', required) order;
  @ManyToOne(() => Product, required) product;
  @Column('int') quantity;
  @Column('int') cost = 0;
  @OneToMany(() => Remark, 'item') remarks;
}

@Entity('remarks')
class Remark {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Item, 'remarks', required) item;
  @text() text;
  @text(true) author;
}

@Entity('taggings')
class Tagging {
  @PrimaryColumn('int') orderId;
  @PrimaryColumn('varchar') tagCode;
  @ManyToOne(() => Order, 'taggings') @JoinColumn({ name: 'orderId' }) order;
  @ManyToOne(() => Tag) @JoinColumn({ name: 'tagCode' }) tag;
  @Column('int', { default: 0 }) weight;
}

@Entity('folders')
class Folder {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Folder, 'children') parent;
  @OneToMany(() => Folder, 'parent') children;
  @text() name;
}

const entities = { Customer, Product, Tag, Order, Item, Remark, Tagging, Folder };
const database = createDatabase(Object.values(entities), { synchronize: false, poolSize: 3 });
const { dataSource } = database;

describeRepository('TypeORM', {
  ...database,
  entities,
  pg,
  plugin: (options) => typeOrm(dataSource, options),
  transaction: (work) => dataSource.transaction(work),
  where: {
    noteIs: (...notes) => notes.map((note) => ({ note })),
    hasQuantity: (...quantities) => ({ items: { quantity: In(quantities) } }),
  },

  more({ OrderDto, CustomerDto, allRows, rows }) {
    it('works with @nestjs-cls/transactional, inside a transaction and outside', async () => {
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
