import {
  BadRequestException,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Patch,
  Post,
  Put,
  Query,
} from '@nestjs/common';
import { ApiConflictResponse, ApiNoContentResponse } from '@nestjs/swagger';
import {
  type CreateOf,
  DtoBody,
  DtoQuery,
  type DtoQueryRules,
  DtoRepository,
  InjectDtoRepository,
  type ListQuery,
  type Page,
  type PatchOf,
  Transferable,
} from 'nestjs-geda';
import { auditDeletion, audited } from '../common/audit.js';
import { IdParams, VersionQuery } from '../common/parameters.js';
import { OrderDto } from './order.dto.js';

const LIST: DtoQueryRules = {
  filter: [
    'customerId',
    'address.city',
    'lines.productId',
    'deliverBy.gte',
    'deliverBy.lt',
    'deliverBy.null',
  ],
  search: ['note', 'address.street', 'address.city', 'lines.productName'],
  sort: ['id', 'version', 'customerId', 'note', 'deliverBy'],
  paging: 'page',
};

@Controller('orders')
export class OrdersController {
  constructor(@InjectDtoRepository(OrderDto) private readonly orders: DtoRepository<OrderDto>) {}

  @Get()
  @Transferable({ returns: OrderDto, page: true })
  list(@DtoQuery(OrderDto, LIST) query: ListQuery<OrderDto>): Promise<Page<OrderDto>> {
    return this.orders.find(query);
  }

  @Get(':id')
  @Transferable({ returns: OrderDto })
  get(@Param() { id }: IdParams): Promise<OrderDto> {
    return this.orders.get(id);
  }

  @Post()
  @Transferable({ returns: OrderDto })
  create(@DtoBody(OrderDto) body: CreateOf<OrderDto>): Promise<OrderDto> {
    return this.orders.create(body);
  }

  @Put(':id')
  @Transferable({ returns: OrderDto })
  replace(@Param() { id }: IdParams, @DtoBody(OrderDto) body: CreateOf<OrderDto>): Promise<OrderDto> {
    requireVersion(body);
    return audited(`Order ${id}`, (options) => this.orders.replace(id, body, options));
  }

  @Patch(':id')
  @Transferable({ returns: OrderDto })
  patch(@Param() { id }: IdParams, @DtoBody(OrderDto) body: PatchOf<OrderDto>): Promise<OrderDto> {
    requireVersion(body);
    return audited(`Order ${id}`, (options) => this.orders.patch(id, body, options));
  }

  @Delete(':id')
  @HttpCode(204)
  @ApiNoContentResponse({ description: 'It is deleted.' })
  @ApiConflictResponse({ description: 'The order has changed since that version.' })
  async delete(@Param() { id }: IdParams, @Query() { version }: VersionQuery): Promise<void> {
    await this.orders.delete(id, { version });
    auditDeletion(`Order ${id}`);
  }
}

/** `lines` is the whole list, so one that was written without seeing another client's line would remove it. */
function requireVersion({ lines, version }: PatchOf<OrderDto>): void {
  if (lines !== undefined && version === undefined)
    throw new BadRequestException([
      'version must be sent with lines, so that no change is overwritten unseen',
    ]);
}
