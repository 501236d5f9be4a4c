import { typeOrm } from 'nestjs-geda/typeorm';
import { FilterOperator, paginate } from 'nestjs-paginate';
import {
  Column,
  DataSource,
  Entity,
  type EntityManager,
  In,
  JoinTable,
  ManyToMany,
  ManyToOne,
  MoreThanOrEqual,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import {
  ensure,
  lineChanges,
  type OrderJson,
  orderPatch,
  PAGE,
  saleJson,
  type Shop,
  withLines,
} from './shop.js';

@Entity('customers')
class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToMany(() => Product)
  @JoinTable({ name: '_Favourites', joinColumn: { name: 'A' }, inverseJoinColumn: { name: 'B' } })
  favourites!: Product[];
  @OneToMany(() => Sale, 'customer') sales!: Sale[];
}

@Entity('products')
class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() cents!: number;
}

@Entity('orders')
class Order {
  @PrimaryGeneratedColumn() id!: number;
  @VersionColumn() version!: number;
  @Column('varchar', { length: 200, nullable: true }) note!: string | null;
  @Column({ default: 0 }) margin!: number;
  @Column() customerId!: number;
  @ManyToOne(() => Customer, { nullable: false }) customer!: Customer;
  @OneToMany(() => Line, 'order') lines!: Line[];
}

@Entity('lines')
class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column() quantity!: number;
  @Column() orderId!: number;
  @Column() productId!: number;
  @ManyToOne(() => Order, 'lines', { nullable: false }) order!: Order;
  @ManyToOne(() => Product, { nullable: false }) product!: Product;
}

@Entity('sales')
class Sale {
  @PrimaryColumn() id!: number;
  @Column() till!: number;
  @Column() cents!: number;
  @Column('timestamp with time zone', { precision: 3 }) soldAt!: Date;
  @ManyToOne(() => Customer, 'sales', { nullable: false }) customer!: Customer;
}

const SHOWN = { id: true, version: true, note: true, customerId: true };

async function complete(manager: EntityManager, orders: readonly Order[]): Promise<OrderJson[]> {
  const lines = await manager.find(Line, {
    select: { id: true, quantity: true, orderId: true, productId: true, product: { name: true } },
    relations: { product: true },
    where: { orderId: In(orders.map(({ id }) => id)) },
    order: { id: 'ASC' },
  });
  return withLines(orders, lines);
}

export async function open(url: string): Promise<Shop> {
  const db = await new DataSource({
    type: 'postgres',
    url,
    entities: [Customer, Product, Order, Line, Sale],
  }).initialize();
  return {
    orm: typeOrm(db),
    Order,
    Customer,
    favourites: 'favourites',
    noteIs: (note) => ({ note }),
    close: () => db.destroy(),

    Sale,

    async sales({ till, leastCents }) {
      const where = { till, cents: MoreThanOrEqual(leastCents) };
      const found = await db.manager.find(Sale, { where, order: { soldAt: 'ASC', id: 'ASC' }, take: PAGE });
      return { items: found.map(saleJson), total: await db.manager.countBy(Sale, where) };
    },

    async paginatedSales({ till, leastCents }) {
      const { data, meta } = await paginate(
        {
          path: 'http://localhost/sales',
          limit: PAGE,
          filter: { till: `$eq:${till}`, cents: `$gte:${leastCents}` },
        },
        db.getRepository(Sale),
        {
          sortableColumns: ['soldAt', 'id'],
          defaultSortBy: [
            ['soldAt', 'ASC'],
            ['id', 'ASC'],
          ],
          filterableColumns: { till: [FilterOperator.EQ], cents: [FilterOperator.GTE] },
        },
      );
      return { items: data.map(saleJson), total: meta.totalItems as number };
    },

    async page(skip) {
      const orders = await db.manager.find(Order, { select: SHOWN, order: { id: 'ASC' }, skip, take: PAGE });
      return { items: await complete(db.manager, orders), total: await db.manager.count(Order) };
    },

    patch(id, sent) {
      const { version, lines, ...fields } = orderPatch.parse(sent);
      return db.transaction(async (manager) => {
        const order = await manager.findOneOrFail(Order, {
          where: { id },
          lock: { mode: 'for_no_key_update' },
        });
        ensure(order.version === version, 'Stale version');
        const { changed, added, removed, productIds } = lineChanges(
          await manager.find(Line, { where: { orderId: id }, lock: { mode: 'for_no_key_update' } }),
          lines,
        );
        if (fields.customerId !== undefined && fields.customerId !== order.customerId)
          ensure(await manager.existsBy(Customer, { id: fields.customerId }), 'Unknown customer');
        if (productIds.length > 0)
          ensure(
            (await manager.countBy(Product, { id: In(productIds) })) === productIds.length,
            'Unknown product',
          );
        if (removed.length > 0) await manager.delete(Line, removed);
        for (const { id: lineId, ...values } of changed) await manager.update(Line, lineId, values);
        if (added.length > 0)
          await manager.insert(
            Line,
            added.map((line) => ({ ...line, orderId: id })),
          );
        await manager.update(Order, id, fields);
        return (await complete(manager, await manager.find(Order, { select: SHOWN, where: { id } })))[0];
      });
    },
  };
}
