import { Module } from '@nestjs/common';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import { GedaModule } from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import { DataSource } from 'typeorm';
import { CustomersModule } from './customers/customers.module.js';
import { OrdersModule } from './orders/orders.module.js';
import { ProductsModule } from './products/products.module.js';
import { Seeder } from './seeder.service.js';

function connection(url = process.env.DATABASE_URL): TypeOrmModuleOptions {
  // `synchronize` suits a sample. A real service changes its schema through migrations.
  const common = { autoLoadEntities: true, synchronize: true, retryAttempts: 2 };
  return url ? { type: 'postgres', url, ...common } : { type: 'sqljs', ...common };
}

@Module({
  imports: [
    TypeOrmModule.forRootAsync({ useFactory: () => connection() }),
    GedaModule.forRootAsync({
      inject: [DataSource],
      useFactory: (db: DataSource) => ({ orm: typeOrm(db), strict: true, unknownFields: 'ignore' }),
    }),
    CustomersModule,
    ProductsModule,
    OrdersModule,
  ],
  providers: [Seeder],
})
export class AppModule {}
