import { Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse } from '@nestjs/swagger';
import { ApiPageOf, type Page, PageQuery } from '../common/paging.js';
import { IdParams } from '../common/validators.js';
import { OrderDto, PatchOrderDto } from './order.dto.js';
import { OrdersService } from './orders.service.js';

@Controller('orders')
export class OrdersController {
  constructor(private readonly orders: OrdersService) {}

  @Get()
  @ApiPageOf(OrderDto)
  list(@Query() query: PageQuery): Promise<Page<OrderDto>> {
    return this.orders.list(query);
  }

  @Get(':id')
  @ApiOkResponse({ type: OrderDto })
  get(@Param() { id }: IdParams): Promise<OrderDto> {
    return this.orders.get(id);
  }

  @Post()
  @ApiCreatedResponse({ type: OrderDto })
  create(@Body() body: OrderDto): Promise<OrderDto> {
    return this.orders.create(body);
  }

  @Patch(':id')
  @ApiOkResponse({ type: OrderDto })
  patch(@Param() { id }: IdParams, @Body() body: PatchOrderDto): Promise<OrderDto> {
    return this.orders.patch(id, body);
  }
}
