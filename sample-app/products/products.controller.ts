import { Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse } from '@nestjs/swagger';
import { ApiPageOf, type Page, PageQuery } from '../common/paging.js';
import { IdParams } from '../common/validators.js';
import { ProductDto, PatchProductDto } from './product.dto.js';
import { ProductsService } from './products.service.js';

@Controller('products')
export class ProductsController {
  constructor(private readonly products: ProductsService) {}

  @Get()
  @ApiPageOf(ProductDto)
  list(@Query() query: PageQuery): Promise<Page<ProductDto>> {
    return this.products.list(query);
  }

  @Get(':id')
  @ApiOkResponse({ type: ProductDto })
  get(@Param() { id }: IdParams): Promise<ProductDto> {
    return this.products.get(id);
  }

  @Post()
  @ApiCreatedResponse({ type: ProductDto })
  create(@Body() body: ProductDto): Promise<ProductDto> {
    return this.products.create(body);
  }

  @Patch(':id')
  @ApiOkResponse({ type: ProductDto })
  patch(@Param() { id }: IdParams, @Body() body: PatchProductDto): Promise<ProductDto> {
    return this.products.patch(id, body);
  }
}
