import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { GedaModule } from 'nestjs-geda';
import { PatchOrderDto } from './order.dto.js';
import { Order, OrderLine } from './order.entity.js';
import { OrdersController } from './orders.controller.js';
import { OrdersService } from './orders.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Order, OrderLine]), GedaModule.forFeature({ dtos: [PatchOrderDto] })],
  controllers: [OrdersController],
  providers: [OrdersService],
})
export class OrdersModule {}
