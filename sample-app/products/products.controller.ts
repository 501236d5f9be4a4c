import { Controller, Delete, Get, HttpCode, Param, Patch, Post, Put, Query } from '@nestjs/common';
import { ApiConflictResponse, ApiNoContentResponse } from '@nestjs/swagger';
import {
  type CreateOf,
  DtoBody,
  DtoRepository,
  InjectDtoRepository,
  type Page,
  type PatchOf,
  Transferable,
} from 'nestjs-geda';
import { auditDeletion, audited } from '../common/audit.js';
import { IdParams, pageOf, PageQuery } from '../common/parameters.js';
import { ProductDto } from './product.dto.js';

@Controller('products')
export class ProductsController {
  constructor(@InjectDtoRepository(ProductDto) private readonly products: DtoRepository<ProductDto>) {}

  @Get()
  @Transferable({ returns: ProductDto, page: true })
  list(@Query() query: PageQuery): Promise<Page<ProductDto>> {
    return this.products.find(pageOf(query));
  }

  @Get(':id')
  @Transferable({ returns: ProductDto })
  get(@Param() { id }: IdParams): Promise<ProductDto> {
    return this.products.get(id);
  }

  @Post()
  @Transferable({ returns: ProductDto })
  create(@DtoBody(ProductDto) body: CreateOf<ProductDto>): Promise<ProductDto> {
    return this.products.create(body);
  }

  @Put(':id')
  @Transferable({ returns: ProductDto })
  replace(@Param() { id }: IdParams, @DtoBody(ProductDto) body: CreateOf<ProductDto>): Promise<ProductDto> {
    return audited(`Product ${id}`, (options) => this.products.replace(id, body, options));
  }

  @Patch(':id')
  @Transferable({ returns: ProductDto })
  patch(@Param() { id }: IdParams, @DtoBody(ProductDto) body: PatchOf<ProductDto>): Promise<ProductDto> {
    return audited(`Product ${id}`, (options) => this.products.patch(id, body, options));
  }

  @Delete(':id')
  @HttpCode(204)
  @ApiNoContentResponse({ description: 'It is deleted.' })
  @ApiConflictResponse({ description: 'An order has the product.' })
  async delete(@Param() { id }: IdParams): Promise<void> {
    await this.products.delete(id);
    auditDeletion(`Product ${id}`);
  }
}
