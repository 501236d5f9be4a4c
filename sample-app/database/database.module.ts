import { Global, Module } from '@nestjs/common';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import { Patcher } from './patcher.service.js';
import { Seeder } from './seeder.service.js';
import { Transactions } from './transactions.service.js';

function connection(url: string | undefined): TypeOrmModuleOptions {
  // `synchronize` suits a sample. A real service changes its schema through migrations.
  const common = { autoLoadEntities: true, synchronize: true, retryAttempts: 2 };
  return url ? { type: 'postgres', url, ...common } : { type: 'sqljs', ...common };
}

@Global()
@Module({
  imports: [TypeOrmModule.forRootAsync({ useFactory: () => connection(process.env.DATABASE_URL) })],
  providers: [Transactions, Patcher, Seeder],
  exports: [Transactions, Patcher],
})
export class DatabaseModule {}
