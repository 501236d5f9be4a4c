import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Customer } from './customers/customer.entity.js';
import { Order } from './orders/order.entity.js';
import { Product } from './products/product.entity.js';

/** Gives an empty database some rows to try. */
@Injectable()
export class Seeder implements OnModuleInit {
  constructor(private readonly db: DataSource) {}

  async onModuleInit(): Promise<void> {
    await this.db.transaction(async (manager) => {
      if (await manager.exists(Customer)) return;
      const [cafe, hotel] = await manager.save(Customer, [
        { name: 'Corner Café', email: 'cafe@example.com', creditLimitCents: 50_000 },
        { name: 'Harbour Hotel', email: 'hotel@example.com', creditLimitCents: 200_000 },
      ]);
      const [tea, jam, bread] = await manager.save(Product, [
        { name: 'Green tea', priceCents: 450, costCents: 200 },
        { name: 'Plum jam', priceCents: 620, costCents: 310 },
        { name: 'Rye bread', priceCents: 380, costCents: 150 },
      ]);
      await manager.save(Order, {
        customer: cafe,
        address: { street: 'Mill Lane 4', city: 'Bergen' },
        lines: [
          { product: tea, quantity: 2 },
          { product: jam, quantity: 1 },
        ],
      });
      await manager.save(Order, {
        customer: hotel,
        address: { street: 'Quay 12', city: 'Oslo' },
        lines: [{ product: bread, quantity: 10 }],
      });
    });
  }
}
