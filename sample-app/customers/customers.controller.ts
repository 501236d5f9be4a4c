import { Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse } from '@nestjs/swagger';
import { ApiPageOf, type Page, PageQuery } from '../common/paging.js';
import { IdParams } from '../common/validators.js';
import { CustomerDto, PatchCustomerDto } from './customer.dto.js';
import { CustomersService } from './customers.service.js';

@Controller('customers')
export class CustomersController {
  constructor(private readonly customers: CustomersService) {}

  @Get()
  @ApiPageOf(CustomerDto)
  list(@Query() query: PageQuery): Promise<Page<CustomerDto>> {
    return this.customers.list(query);
  }

  @Get(':id')
  @ApiOkResponse({ type: CustomerDto })
  get(@Param() { id }: IdParams): Promise<CustomerDto> {
    return this.customers.get(id);
  }

  @Post()
  @ApiCreatedResponse({ type: CustomerDto })
  create(@Body() body: CustomerDto): Promise<CustomerDto> {
    return this.customers.create(body);
  }

  @Patch(':id')
  @ApiOkResponse({ type: CustomerDto })
  patch(@Param() { id }: IdParams, @Body() body: PatchCustomerDto): Promise<CustomerDto> {
    return this.customers.patch(id, body);
  }
}
