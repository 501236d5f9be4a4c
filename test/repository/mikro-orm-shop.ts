import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { Collection, EntityCaseNamingStrategy } from '@mikro-orm/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import {
  createDatabase,
  Entity,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
  Unique,
} from '../orm/mikro-orm-database.js';
import { dialect, inDialect } from '../support/database-server.js';
import { wrapMethod } from '../support/helpers.js';
import { inMilliseconds } from './shop.js';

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
  @OneToMany(() => Folder, 'customer') folders = new Collection(this);
}

@Entity({ tableName: 'products' })
class Product {
  @serial() id;
  @integer() tenant;
  @text() name;
  @Property({ type: 'decimal', precision: 6, scale: 2, nullable: true }) price;
  @Property({ type: 'datetime', nullable: true }) deletedAt;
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
  @OneToMany(() => Coupon, 'order') coupons = new Collection(this);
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
  @ManyToOne(() => Customer, { fieldName: 'customerId', nullable: true }) customer;
  @text() name;
}

@Entity({ tableName: 'coupons' })
class Coupon {
  @ManyToOne(() => Order, { fieldName: 'orderId', primary: true }) order;
  @PrimaryKey({ type: dialect === 'postgres' ? 'uuid' : 'string' }) code;
  @text(true) issuer;
  @Property({ type: 'datetime', nullable: true }) deletedAt;
}

@Entity({ tableName: 'shelves' })
class Shelf {
  @PrimaryKey({ type: 'integer', autoincrement: false }) id;
  @PrimaryKey({ type: 'integer', autoincrement: false }) room;
  @text(true) name;
}

@Entity({ tableName: 'boxes' })
class Box {
  @serial() id;
  @integer() room;
  @ManyToOne(() => Shelf, { joinColumns: ['shelfId', 'room'], ownColumns: ['shelfId'], nullable: true })
  shelf;
  @text(true) label;
}

@Entity({ tableName: 'companies' })
@Unique({ properties: ['tenant', 'slug'] })
class Company {
  @serial() id;
  @integer({ default: 1 }) tenant;
  @text(true) slug;
  @ManyToMany({ entity: () => Company, pivotTable: '_partners', joinColumn: 'A', inverseJoinColumn: 'B' })
  partners = new Collection(this);
  @text(true) name;
  @ManyToOne(() => Site, { fieldName: 'mainId', nullable: true }) main;
  @OneToMany(() => Site, 'company') sites = new Collection(this);
  @OneToMany(() => Page, 'company') pages = new Collection(this);
  @OneToMany(() => Draft, 'company') drafts = new Collection(this);
}

@Entity({ tableName: 'sites' })
class Site {
  @serial() id;
  @ManyToOne(() => Company, { fieldName: 'companyId' }) company;
  @integer() position;
  @Property({ type: 'string', length: 3 }) code;
  @Property({ type: 'boolean', default: false }) flagship;
  @text(true) name;
  @integer({ persist: false }) managerId;
  @ManyToOne(() => Customer, { fieldName: 'managerId' }) manager;
  @Property({ type: 'json', nullable: true }) hours;
}

@Entity({ tableName: 'pages' })
class Page {
  @ManyToOne(() => Company, { fieldName: 'companyId', primary: true }) company;
  @PrimaryKey({ type: 'string', default: 'en' }) lang;
  @text() title;
  @integer() views = 0;
  @Property({ type: 'datetime', nullable: true }) deletedAt;
}

@Entity({ tableName: 'drafts' })
class Draft {
  @PrimaryKey({ type: 'uuid', onCreate: () => randomUUID() }) token;
  @PrimaryKey({ type: 'string' }) lang;
  @Property({
    type: 'datetime',
    columnType: dialect === 'postgres' ? 'timestamp' : 'datetime',
    nullable: true,
  })
  savedAt;
  @ManyToOne(() => Company, { fieldName: 'companyId' }) company;
}

const entities = {
  ...{ Customer, Product, Tag, Order, Item, Remark, Tagging, Folder, Coupon, Shelf, Box },
  ...{ Company, Site, Page, Draft },
};

export const MIKRO_ORM_SHOP = {
  entities,
  pg: createRequire(`${process.cwd()}/node_modules/@mikro-orm/postgresql/`)('pg'),
  hook: {
    addsToUnloaded: true,
    link: (owner, name, type, id, { transaction }) => (owner[name] = transaction.getReference(type, id)),
    add(owner, name, type, values) {
      const item = Object.assign(new type(), values);
      owner[name].add(item);
      return item;
    },
    remove: (owner, name, test) => owner[name].removeWithoutPropagation(owner[name].find(test)),
    load: (order, name) => order[name].loadItems(),
  },
  sortsHiddenAsNull: true,
  storedTime: dialect === 'sqlite' ? inMilliseconds : undefined,
  where: {
    noteIs: (...notes) => ({ $or: notes.map((note) => ({ note })) }),
    noCondition: [{ $or: [] }],
    hasQuantity: (...quantities) => ({ items: { quantity: { $in: quantities } } }),
  },
  async open(options = {}) {
    const database = createDatabase(Object.values(entities), {
      synchronize: false,
      namingStrategy: EntityCaseNamingStrategy,
      allowGlobalContext: true,
      ...(dialect !== 'sqlite' && { pool: { min: 0, max: 3 } }),
      ...options,
    });
    const { em } = database.orm;
    await database.open();
    return {
      ...database,
      em,
      plugin: (options) => mikroOrm(em, { softDelete: 'deletedAt', ...options }),
      query: (sql, handle = em.fork()) => handle.execute(inDialect(sql)),
      transaction: (work) => em.fork({ disableTransactions: false }).transactional(work),
      wrapTransactions: (listener) => wrapMethod(em, 'transactional', listener),
    };
  },
};
