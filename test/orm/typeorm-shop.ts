import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  type Relation,
  RelationId,
} from 'typeorm';
import { make } from '../support/helpers.js';

@Entity('country')
export class Country {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

export class Address {
  @Column('text', { nullable: true }) city: string;
  @Column('text', { nullable: true }) zip: string;
  @ManyToOne(() => Country) country: Relation<Country>;
}

@Entity('customer')
export class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { unique: true }) code: string;
  @Column('text') name: string;
  @Column('text', { nullable: true, select: false }) password: string;
  @ManyToOne(() => Country, { eager: true }) country: Relation<Country>;

  get label() {
    return `${this.name} (${this.code}, ${this.country.name})`;
  }
}

@Entity('product')
export class Product {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { unique: true }) sku: string;
  @Column('text', { default: '' }) name: string;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity('tag')
export class Tag {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

@Entity('invoice')
export class Invoice {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') number: string;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column('text', { nullable: true }) note: string;
  @Column('text', { default: 'internal' }) secret: string;
  @Column('simple-json', { nullable: true }) extras: { gift?: boolean; colour?: string };
  @Column(() => Address) shipping: Address;
  @ManyToOne(() => Customer) customer: Relation<Customer>;
  @RelationId((order: Order) => order.customer) buyerId: number;
  @OneToOne(() => Invoice, { cascade: true }) @JoinColumn() invoice: Relation<Invoice>;
  @OneToMany(() => Line, (line) => line.order, { cascade: true }) lines: Line[];
  @ManyToMany(() => Tag) @JoinTable({ name: 'order_tag' }) tags: Tag[];
}

@Entity('line')
export class Line {
  @PrimaryGeneratedColumn() id: number;
  @Column('int') quantity: number;
  @Column('int', { default: 0 }) price: number;
  @Column('text', { default: '' }) remark: string;
  @ManyToOne(() => Order, (order) => order.lines, { orphanedRowAction: 'delete' }) order: Relation<Order>;
  @ManyToOne(() => Product) product: Relation<Product>;
}

export const SHOP = [Country, Customer, Product, Tag, Invoice, Order, Line];

let serial = 0;

/** Stores an order with two lines and two tags, among rows that no other test uses. */
export async function seedOrder({ manager }) {
  const unique = (text) => `${text}-${++serial}`;
  const country = await manager.save(make(Country, { name: 'Norway' }));
  const customer = await manager.save(
    make(Customer, { code: unique('C'), name: 'Ada', password: 'hash', country }),
  );
  const products = await manager.save(
    ['Pen', 'Ink', 'Pad'].map((name) => make(Product, { sku: unique(name), name })),
  );
  const tags = await manager.save(['gift', 'rush', 'bulk'].map((name) => make(Tag, { name })));
  const order = await manager.save(
    make(Order, {
      note: 'Ring twice',
      extras: { gift: true, colour: 'red' },
      shipping: make(Address, { city: 'Oslo', zip: '0150', country }),
      customer,
      tags: tags.slice(0, 2),
      lines: [
        make(Line, { quantity: 1, price: 10, remark: 'first', product: products[0] }),
        make(Line, { quantity: 2, price: 20, remark: 'second', product: products[1] }),
      ],
    }),
  );
  return { order, customer, country, products, tags };
}
