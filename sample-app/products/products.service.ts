import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Direction, InjectRegistry, type Registry, Transferable } from 'nestjs-geda';
import { findOptionsFor } from 'nestjs-geda/typeorm';
import { Repository } from 'typeorm';
import { findById } from '../common/find-by-id.js';
import { findPage, type Page, PageQuery } from '../common/paging.js';
import { Patcher } from '../database/patcher.service.js';
import { Transactions } from '../database/transactions.service.js';
import { ProductDto, PatchProductDto } from './product.dto.js';
import { Product } from './product.entity.js';

@Injectable()
export class ProductsService {
  constructor(
    @InjectRepository(Product) private readonly products: Repository<Product>,
    @InjectRegistry() private readonly registry: Registry,
    private readonly transactions: Transactions,
    private readonly patcher: Patcher,
  ) {}

  list(query: PageQuery): Promise<Page<ProductDto>>;
  @Transferable({ returns: ProductDto, resultPath: 'items' })
  list(query: PageQuery): Promise<Page<Product | ProductDto>> {
    return findPage(
      this.products,
      findOptionsFor(ProductDto, this.products, { registry: this.registry }),
      query,
    );
  }

  get(id: number): Promise<ProductDto>;
  @Transferable({ returns: ProductDto })
  get(id: number): Promise<Product | ProductDto> {
    return findById(
      this.products,
      id,
      findOptionsFor(ProductDto, this.products, { registry: this.registry }),
    );
  }

  create(body: ProductDto): Promise<ProductDto>;
  @Transferable({ before: Direction.DTO_TO_ENTITY, dto: ProductDto, returns: ProductDto })
  async create(product: Product | ProductDto): Promise<Product | ProductDto> {
    return this.transactions.run((manager) => manager.save(product));
  }

  patch(id: number, body: PatchProductDto): Promise<ProductDto>;
  @Transferable({ returns: ProductDto })
  patch(id: number, body: PatchProductDto): Promise<Product | ProductDto> {
    return this.patcher.patch(PatchProductDto, body, (manager) =>
      findById(manager.withRepository(this.products), id),
    );
  }
}
