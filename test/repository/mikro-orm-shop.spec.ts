import { createRequire } from 'node:module';
import { expect, it } from '@jest/globals';
import { Collection, EntityCaseNamingStrategy } from '@mikro-orm/core';
import { Dto, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import {
  createDatabase,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
} from '../orm/mikro-orm-database.js';
import { dialect } from '../support/database-server.js';
import { describeRepository } from './suite.js';

const serial = () => PrimaryKey({ type: 'integer', autoincrement: true });
const text = (nullable = false) => Property({ type: 'string', length: 40, nullable });
const integer = (options = {}) => Property({ type: 'integer', ...options });

@Entity({ tableName: 'customers' })
class Customer {
  @serial() id;
  @integer() tenant;
  @text() name;
  @text(true) email;
  @OneToMany(() => Order, 'customer', { orphanRemoval: true }) orders = new Collection(this);
}

@Entity({ tableName: 'products' })
class Product {
  @serial() id;
  @integer() tenant;
  @text() name;
}

@Entity({ tableName: 'tags' })
class Tag {
  @PrimaryKey({ type: 'string' }) code;
  @text(true) label;
}

@Entity({ tableName: 'orders' })
class Order {
  @serial() id;
  @integer({ default: 1 }) tenant;
  @integer({ version: true }) version;
  @text(true) note;
  @integer() margin = 0;
  @Property({ type: 'json', nullable: true }) extras;
  @ManyToOne(() => Customer, { fieldName: 'customerId' }) customer;
  @OneToMany(() => Item, 'order') items = new Collection(this);
  @OneToMany(() => Tagging, 'order') taggings = new Collection(this);
}

@Entity({ tableName: 'items' })
class Item {
  @serial() id;
  @ManyToOne(() => Order, { fieldName: 'orderId' }) order;
  @ManyToOne(() => Product, { fieldName: 'productId' }) product;
  @integer() quantity;
  @integer() cost = 0;
  @OneToMany(() => Remark, 'item') remarks = new Collection(this);
}

@Entity({ tableName: 'remarks' })
class Remark {
  @serial() id;
  @ManyToOne(() => Item, { fieldName: 'itemId' }) item;
  @text() text;
  @text(true) author;
}

@Entity({ tableName: 'taggings' })
class Tagging {
  @ManyToOne(() => Order, { fieldName: 'orderId', primary: true }) order;
  @ManyToOne(() => Tag, { fieldName: 'tagCode', primary: true }) tag;
  @integer({ default: 0 }) weight;
}

@Entity({ tableName: 'folders' })
class Folder {
  @serial() id;
  @ManyToOne(() => Folder, { fieldName: 'parentId', nullable: true }) parent;
  @OneToMany(() => Folder, 'parent') children = new Collection(this);
  @text() name;
}

const entities = { Customer, Product, Tag, Order, Item, Remark, Tagging, Folder };
const database = createDatabase(Object.values(entities), {
  synchronize: false,
  namingStrategy: EntityCaseNamingStrategy,
  allowGlobalContext: true,
  ...(dialect !== 'sqlite' && { pool: { min: 0, max: 3 } }),
});
const { em } = database.orm;

describeRepository('MikroORM', {
  ...database,
  entities,
  pg: createRequire(`${process.cwd()}/node_modules/@mikro-orm/postgresql/`)('pg'),
  plugin: (options) => mikroOrm(em, options),
  transaction: (work) => em.fork().transactional(work),
  where: {
    noteIs: (...notes) => ({ $or: notes.map((note) => ({ note })) }),
    hasQuantity: (...quantities) => ({ items: { quantity: { $in: quantities } } }),
  },

  more({ repositories, rows, OrderDto }) {
    it("stores none of the caller's pending changes", async () => {
      const fork = em.fork();
      (await fork.findOneOrFail(Customer, 1)).name = 'Pending';
      await new DtoRepository<any>(new DtoSupport({ orm: mikroOrm(fork) }), OrderDto).patch(1, {
        customerId: 2,
      });
      expect(await rows('customers', 'name', '"id" = 1')).toEqual([['Zoe']]);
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
