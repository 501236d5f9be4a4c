import {
  Collection,
  Entity,
  EntityCaseNamingStrategy,
  type EntityManager,
  LockMode,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
} from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/postgresql';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { ensure, lineChanges, type OrderJson, orderPatch, PAGE, saleJson, type Shop } from './shop.js';

@Entity({ tableName: 'customers' })
class Customer {
  @PrimaryKey() id!: number;
  @Property() name!: string;
  @ManyToMany({ entity: () => Product, pivotTable: '_Favourites', joinColumn: 'A', inverseJoinColumn: 'B' })
  favourites = new Collection<Product>(this);
  @OneToMany(() => Sale, 'customer') sales = new Collection<Sale>(this);
}

@Entity({ tableName: 'products' })
class Product {
  @PrimaryKey() id!: number;
  @Property() name!: string;
  @Property() cents!: number;
}

@Entity({ tableName: 'orders' })
class Order {
  @PrimaryKey() id!: number;
  @Property({ version: true }) version!: number;
  @Property({ type: 'string', length: 200, nullable: true }) note!: string | null;
  @Property({ default: 0 }) margin!: number;
  @ManyToOne({ fieldName: 'customerId' }) customer!: Customer;
  @OneToMany(() => Line, 'order', { orphanRemoval: true, orderBy: { id: 'asc' } }) lines =
    new Collection<Line>(this);
}

@Entity({ tableName: 'lines' })
class Line {
  @PrimaryKey() id!: number;
  @Property() quantity!: number;
  @ManyToOne({ fieldName: 'orderId' }) order!: Order;
  @ManyToOne({ fieldName: 'productId' }) product!: Product;
}

@Entity({ tableName: 'sales' })
class Sale {
  @PrimaryKey() id!: number;
  @Property() till!: number;
  @Property() cents!: number;
  @Property({ length: 3 }) soldAt!: Date;
  @ManyToOne({ fieldName: 'customerId' }) customer!: Customer;
}

async function read(em: EntityManager, where: { id?: number }, page: object = {}): Promise<OrderJson[]> {
  const fields = ['version', 'note', 'customer', 'lines.quantity', 'lines.product.name'] as const;
  const orders = await em.find(Order, where, { fields, strategy: 'balanced', ...page });
  return orders.map(({ id, version, note, customer, lines }) => ({
    id,
    version,
    note,
    customerId: customer.id,
    lines: lines.$.map((line) => ({
      id: line.id,
      productId: line.product.id,
      productName: line.product.name,
      quantity: line.quantity,
    })),
  }));
}

export async function open(clientUrl: string): Promise<Shop> {
  const orm = await MikroORM.init({
    clientUrl,
    entities: [Customer, Product, Order, Line, Sale],
    namingStrategy: EntityCaseNamingStrategy,
  });
  return {
    orm: mikroOrm(orm.em),
    Order,
    Customer,
    favourites: 'favourites',
    noteIs: (note) => ({ note }),
    close: () => orm.close(),

    Sale,

    async sales({ till, leastCents }) {
      const [em, where] = [orm.em.fork(), { till, cents: { $gte: leastCents } }];
      const fields = ['till', 'cents', 'soldAt'] as const;
      const found = await em.find(Sale, where, {
        fields,
        orderBy: { soldAt: 'asc', id: 'asc' },
        limit: PAGE,
      });
      return { items: found.map(saleJson), total: await em.count(Sale, where) };
    },

    async page(offset) {
      const em = orm.em.fork();
      return {
        items: await read(em, {}, { orderBy: { id: 'asc' }, offset, limit: PAGE }),
        total: await em.count(Order),
      };
    },

    patch(id, sent) {
      const body = orderPatch.parse(sent);
      return orm.em.fork().transactional(async (em) => {
        const order = await em.findOneOrFail(Order, id, { lockMode: LockMode.PESSIMISTIC_WRITE });
        ensure(order.version === body.version, 'Stale version');
        await em.populate(order, ['lines'], { lockMode: LockMode.PESSIMISTIC_WRITE });
        const stored = new Map(order.lines.map((line) => [line.id, line]));
        const plain = [...stored.values()].map((line) => ({
          id: line.id,
          productId: line.product.id,
          quantity: line.quantity,
        }));
        const { changed, added, removed, productIds } = lineChanges(plain, body.lines);
        if (body.customerId !== undefined && body.customerId !== order.customer.id)
          order.customer = await em.findOneOrFail(Customer, body.customerId);
        if (productIds.length > 0)
          ensure((await em.count(Product, productIds)) === productIds.length, 'Unknown product');
        if (body.note !== undefined) order.note = body.note;
        order.lines.remove(removed.map((lineId) => stored.get(lineId) as Line));
        for (const line of [...changed, ...added]) {
          const values = { quantity: line.quantity, product: em.getReference(Product, line.productId) };
          if ('id' in line) Object.assign(stored.get(line.id as number) as Line, values);
          else order.lines.add(Object.assign(new Line(), values));
        }
        await em.flush();
        return (await read(em.fork({ keepTransactionContext: true }), { id }))[0];
      });
    },
  };
}
