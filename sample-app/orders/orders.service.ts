import { ConflictException, Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Direction, Transferable } from 'nestjs-geda';
import { findOptionsFor } from 'nestjs-geda/typeorm';
import { Repository } from 'typeorm';
import { findById } from '../common/find-by-id.js';
import { findPage, type Page, PageQuery } from '../common/paging.js';
import { Patcher } from '../database/patcher.service.js';
import { Transactions } from '../database/transactions.service.js';
import { OrderDto, PatchOrderDto } from './order.dto.js';
import { Order } from './order.entity.js';

@Injectable()
export class OrdersService {
  constructor(
    @InjectRepository(Order) private readonly orders: Repository<Order>,
    private readonly transactions: Transactions,
    private readonly patcher: Patcher,
  ) {}

  list(query: PageQuery): Promise<Page<OrderDto>>;
  @Transferable({ returns: OrderDto, resultPath: 'items' })
  list(query: PageQuery): Promise<Page<Order | OrderDto>> {
    return findPage(this.orders, findOptionsFor(OrderDto, this.orders), query);
  }

  get(id: number): Promise<OrderDto>;
  @Transferable({ returns: OrderDto })
  get(id: number): Promise<Order | OrderDto> {
    return findById(this.orders, id, findOptionsFor(OrderDto, this.orders));
  }

  create(body: OrderDto): Promise<OrderDto>;
  @Transferable({ before: Direction.DTO_TO_ENTITY, dto: OrderDto, returns: OrderDto })
  async create(order: Order | OrderDto): Promise<Order | OrderDto> {
    return this.transactions.run((manager) => manager.save(order));
  }

  patch(id: number, body: PatchOrderDto): Promise<OrderDto>;
  @Transferable({ returns: OrderDto })
  patch(id: number, body: PatchOrderDto): Promise<Order | OrderDto> {
    return this.patcher.patch(PatchOrderDto, body, async (manager) => {
      const orders = manager.withRepository(this.orders);
      // This locks the row, so a second PATCH waits here and then sees the first one's version.
      await orders.increment({ id }, 'version', 1);
      const order = await findById(orders, id, findOptionsFor(OrderDto, orders));
      if (body.version === undefined || body.version === order.version - 1) return order;
      throw new ConflictException(
        `Order ${id} is at version ${order.version - 1}. Fetch it, and send the change again.`,
      );
    });
  }
}
