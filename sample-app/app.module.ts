import { Module } from '@nestjs/common';
import { GedaModule } from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import { DataSource } from 'typeorm';
import { CustomersModule } from './customers/customers.module.js';
import { DatabaseModule } from './database/database.module.js';
import { OrdersModule } from './orders/orders.module.js';
import { ProductsModule } from './products/products.module.js';

@Module({
  imports: [
    DatabaseModule,
    GedaModule.forRootAsync({
      inject: [DataSource],
      useFactory: (dataSource: DataSource) => ({ orm: typeOrm(dataSource), strict: true }),
    }),
    CustomersModule,
    ProductsModule,
    OrdersModule,
  ],
})
export class AppModule {}
