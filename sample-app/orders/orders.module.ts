import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { GedaModule } from 'nestjs-geda';
import { OrderDto } from './order.dto.js';
import { Order, OrderLine } from './order.entity.js';
import { OrdersController } from './orders.controller.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([Order, OrderLine]),
    GedaModule.forFeature({ repositories: [OrderDto] }),
  ],
  controllers: [OrdersController],
})
export class OrdersModule {}
