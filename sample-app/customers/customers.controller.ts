import { Controller, Delete, Get, HttpCode, Param, Patch, Post, Put, Query } from '@nestjs/common';
import { ApiConflictResponse, ApiNoContentResponse } from '@nestjs/swagger';
import { type CreateOf, DtoBody, type Page, type PatchOf, Transferable } from 'nestjs-geda';
import { IdParams, PageQuery } from '../common/parameters.js';
import { CustomerDto } from './customer.dto.js';
import { CustomersService } from './customers.service.js';

@Controller('customers')
export class CustomersController {
  constructor(private readonly customers: CustomersService) {}

  @Get()
  @Transferable({ returns: CustomerDto, page: true })
  list(@Query() query: PageQuery): Promise<Page<CustomerDto>> {
    return this.customers.list(query);
  }

  @Get(':id')
  @Transferable({ returns: CustomerDto })
  get(@Param() { id }: IdParams): Promise<CustomerDto> {
    return this.customers.get(id);
  }

  @Post()
  @Transferable({ returns: CustomerDto })
  create(@DtoBody(CustomerDto) body: CreateOf<CustomerDto>): Promise<CustomerDto> {
    return this.customers.create(body);
  }

  @Put(':id')
  @Transferable({ returns: CustomerDto })
  replace(
    @Param() { id }: IdParams,
    @DtoBody(CustomerDto) body: CreateOf<CustomerDto>,
  ): Promise<CustomerDto> {
    return this.customers.write(id, body, 'replace');
  }

  @Patch(':id')
  @Transferable({ returns: CustomerDto })
  patch(@Param() { id }: IdParams, @DtoBody(CustomerDto) body: PatchOf<CustomerDto>): Promise<CustomerDto> {
    return this.customers.write(id, body);
  }

  @Delete(':id')
  @HttpCode(204)
  @ApiNoContentResponse({ description: 'It is deleted.' })
  @ApiConflictResponse({ description: 'The customer has an order.' })
  delete(@Param() { id }: IdParams): Promise<void> {
    return this.customers.delete(id);
  }
}
