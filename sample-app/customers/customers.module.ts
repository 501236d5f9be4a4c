import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { GedaModule } from 'nestjs-geda';
import { PatchCustomerDto } from './customer.dto.js';
import { Customer } from './customer.entity.js';
import { CustomersController } from './customers.controller.js';
import { CustomersService } from './customers.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Customer]), GedaModule.forFeature({ dtos: [PatchCustomerDto] })],
  controllers: [CustomersController],
  providers: [CustomersService],
})
export class CustomersModule {}
