import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { GedaModule } from 'nestjs-geda';
import { CustomerDto } from './customer.dto.js';
import { Customer } from './customer.entity.js';
import { CustomersController } from './customers.controller.js';
import { CustomersService } from './customers.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Customer]), GedaModule.forFeature({ repositories: [CustomerDto] })],
  controllers: [CustomersController],
  providers: [CustomersService],
})
export class CustomersModule {}
