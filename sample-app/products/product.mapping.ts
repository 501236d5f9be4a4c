import type { Registry } from 'nestjs-geda';
import { PatchProductDto, ProductDto } from './product.dto.js';
import { Product } from './product.entity.js';

export function mapProducts(registry: Registry): void {
  const product = registry.dto(ProductDto).forEntity(Product);
  product.withField('id').readOnly();
  product.withField('title').forField('name');
  product.withField('priceCents');

  registry.dto(PatchProductDto).forEntity(Product).from(ProductDto);
}
