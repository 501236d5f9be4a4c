import { Collection, type Ref, type Rel } from '@mikro-orm/core';
import {
  Embeddable,
  Embedded,
  Entity,
  Filter,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryKey,
  Property,
} from './mikro-orm-database.js';

@Embeddable()
export class Address {
  @Property({ type: 'text', nullable: true }) city: string;
  @Property({ type: 'text', nullable: true }) zip: string;
}

@Entity()
export class Customer {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'string', unique: true }) code: string;
  @Property({ type: 'text' }) name: string;
  @Property({ type: 'text', nullable: true, lazy: true, ref: true }) biography: Ref<string>;
  @Embedded(() => Address, { nullable: true }) home: Address;
  @OneToMany(() => Order, (order) => order.customer) orders = new Collection<Order>(this);

  @Property({ type: 'text', persist: false })
  get label() {
    return `${this.name} (${this.code})`;
  }
}

@Entity()
@Filter({ name: 'present', cond: { deletedAt: null }, default: true })
export class Product {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'string', unique: true }) sku: string;
  @Property({ type: 'text', default: '' }) name: string;
  @Property({ type: 'datetime', nullable: true }) deletedAt: Date;
}

@Entity()
export class Tag {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'text' }) name: string;
  @ManyToMany(() => Order, (order) => order.tags) orders = new Collection<Order>(this);
}

@Entity()
export class Invoice {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'text' }) number: string;
  @OneToOne(() => Order, (order) => order.invoice) order: Rel<Order>;
}

@Entity({ tableName: 'orders' })
export class Order {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'text', nullable: true }) note: string;
  @Property({ type: 'text' }) secret = 'internal';
  @Property({ type: 'json', nullable: true }) extras: { gift?: boolean; colour?: string };
  @Embedded(() => Address) shipping = new Address();
  @ManyToOne(() => Customer, { ref: true, nullable: true }) customer: Ref<Customer>;
  @OneToOne(() => Invoice, { nullable: true, orphanRemoval: true }) invoice: Rel<Invoice>;
  @OneToMany(() => Line, (line) => line.order, { orphanRemoval: true }) lines = new Collection<Line>(this);
  @ManyToMany(() => Tag, (tag) => tag.orders, { owner: true }) tags = new Collection<Tag>(this);
  @ManyToMany({ entity: () => Product, fixedOrder: true }) wishes = new Collection<Product>(this);
}

@Entity()
export class Line {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'integer' }) quantity: number;
  @Property({ type: 'integer' }) price = 0;
  @Property({ type: 'text' }) remark = '';
  @ManyToOne(() => Order) order: Rel<Order>;
  @ManyToOne(() => Product, { nullable: true }) product: Rel<Product>;
  @OneToMany(() => Discount, (discount) => discount.line, { orphanRemoval: true })
  discounts = new Collection<Discount>(this);
}

@Entity()
export class Discount {
  @PrimaryKey({ type: 'integer' }) id: number;
  @ManyToOne(() => Line, { deleteRule: 'cascade' }) line: Rel<Line>;
}

export const SHOP = [Address, Customer, Product, Tag, Invoice, Order, Line, Discount];

let serial = 0;

/** Stores an order with two lines and two tags, among rows that no other test uses. */
export async function seedOrder(orm) {
  const em = orm.em.fork();
  const unique = (text) => `${text}-${++serial}`;
  const customer = em.create(Customer, {
    code: unique('C'),
    name: 'Ada',
    biography: 'Long',
    home: { zip: '5003' },
  });
  const products = ['Pen', 'Ink', 'Pad'].map((name) => em.create(Product, { sku: unique(name), name }));
  const tags = ['gift', 'rush', 'bulk'].map((name) => em.create(Tag, { name }));
  const order = em.create(Order, {
    note: 'Ring twice',
    extras: { gift: true, colour: 'red' },
    shipping: { city: 'Oslo', zip: '0150' },
    customer,
    invoice: { number: 'A-1' },
    tags: tags.slice(0, 2),
    lines: [
      { quantity: 1, price: 10, remark: 'first', product: products[0], discounts: [{}] },
      { quantity: 2, price: 20, remark: 'second', product: products[1] },
    ],
  });
  await em.flush();
  return { order, customer, products, tags };
}
