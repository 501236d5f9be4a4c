import { typeOrm } from 'nestjs-geda/typeorm';
import pg from 'pg';
import {
  Column,
  DeleteDateColumn,
  Entity,
  In,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Unique,
  VersionColumn,
} from 'typeorm';
import { createDatabase } from '../orm/typeorm-database.js';
import { dialect, inDialect } from '../support/database-server.js';
import { wrapMethod } from '../support/helpers.js';
import { PLAIN_HOOK } from './shop.js';

const text = (nullable = false) => Column('varchar', { length: 40, nullable });
const json = () =>
  Column(({ sqlite: 'simple-json', postgres: 'jsonb', mariadb: 'json' } as const)[dialect], {
    nullable: true,
  });
const required = { nullable: false };

@Entity('customers')
class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column('int') tenant;
  @text() name;
  @text(true) email;
  @OneToMany(() => Order, 'customer') orders;
  @OneToMany(() => Folder, 'customer') folders;
}

@Entity('products')
class Product {
  @PrimaryGeneratedColumn() id: number;
  @Column('int') tenant;
  @text() name;
  @Column('decimal', { precision: 6, scale: 2, nullable: true }) price;
  @DeleteDateColumn() deletedAt;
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
  @json() extras;
  @ManyToOne(() => Customer, 'orders', required) customer;
  @OneToMany(() => Item, 'order') items;
  @OneToMany(() => Tagging, 'order') taggings;
  @OneToMany(() => Coupon, 'order') coupons;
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
  @ManyToOne(() => Customer, 'folders') customer;
  @text() name;
}

@Entity('coupons')
class Coupon {
  @PrimaryColumn('int') orderId;
  @PrimaryColumn(dialect === 'postgres' ? 'uuid' : 'varchar') code;
  @ManyToOne(() => Order, 'coupons') order;
  @text(true) issuer;
  @DeleteDateColumn() deletedAt;
}

@Entity('shelves')
class Shelf {
  @PrimaryColumn('int') id;
  @PrimaryColumn('int') room;
  @text(true) name;
}

@Entity('boxes')
class Box {
  @PrimaryGeneratedColumn() id: number;
  @Column('int') room;
  @ManyToOne(() => Shelf)
  @JoinColumn([
    { name: 'shelfId', referencedColumnName: 'id' },
    { name: 'room', referencedColumnName: 'room' },
  ])
  shelf;
  @text(true) label;
}

@Entity('companies')
@Unique(['tenant', 'slug'])
class Company {
  @PrimaryGeneratedColumn() id: number;
  @Column('int', { default: 1 }) tenant;
  @text(true) slug;
  @ManyToMany(() => Company)
  @JoinTable({ name: '_partners', joinColumn: { name: 'A' }, inverseJoinColumn: { name: 'B' } })
  partners;
  @text(true) name;
  @ManyToOne(() => Site) main;
  @OneToMany(() => Site, 'company') sites;
  @OneToMany(() => Page, 'company') pages;
  @OneToMany(() => Draft, 'company') drafts;
}

@Entity('sites')
class Site {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Company, 'sites', required) company;
  @Column('int') position;
  @Column('varchar', { length: 3 }) code;
  @Column('boolean', { default: false }) flagship;
  @text(true) name;
  @Column('int') managerId;
  @ManyToOne(() => Customer, required) manager;
  @json() hours;
}

@Entity('pages')
class Page {
  @PrimaryColumn('int') companyId;
  @PrimaryColumn('varchar', { default: 'en' }) lang;
  @ManyToOne(() => Company, 'pages') company;
  @text() title;
  @Column('int') views = 0;
  @DeleteDateColumn() deletedAt;
}

@Entity('drafts')
class Draft {
  @PrimaryColumn(dialect === 'postgres' ? 'uuid' : 'varchar', { generated: 'uuid' }) token;
  @PrimaryColumn('varchar') lang;
  @ManyToOne(() => Company, 'drafts', required) company;
  @Column(dialect === 'postgres' ? 'timestamp' : 'datetime', { nullable: true }) savedAt;
}

const entities = {
  ...{ Customer, Product, Tag, Order, Item, Remark, Tagging, Folder, Coupon, Shelf, Box },
  ...{ Company, Site, Page, Draft },
};

export const TYPEORM_SHOP = {
  entities,
  pg,
  hook: {
    ...PLAIN_HOOK,
    link: async (owner, name, type, id, { transaction }) =>
      (owner[name] = await transaction.findOneBy(type, { id })),
    load: async (order, name, type, { transaction }) =>
      (order[name] = await transaction.findBy(type, { order: { id: order.id } })),
  },
  sortsHiddenAsNull: true,
  where: {
    noteIs: (...notes) => notes.map((note) => ({ note })),
    noCondition: [[{}], { label: null }],
    hasQuantity: (...quantities) => ({ items: { quantity: In(quantities) } }),
  },
  async open({ prepare, ...options }: any = {}) {
    const database = createDatabase(Object.values(entities), { synchronize: false, poolSize: 3, ...options });
    const { dataSource } = database;
    await database.open();
    await prepare?.(dataSource);
    return {
      ...database,
      plugin: (options) => typeOrm(dataSource, options),
      query: (sql, handle = dataSource.manager) => handle.query(inDialect(sql)),
      transaction: (work) => dataSource.transaction(work),
      wrapTransactions: (listener) => wrapMethod(dataSource, 'transaction', listener),
    };
  },
};
