import type { Registry } from 'nestjs-geda';
import { z } from 'zod';
import { shortText } from '../common/rules.js';
import { ProductDto } from './product.dto.js';
import { Product } from './product.entity.js';

export function mapProducts(registry: Registry): void {
  const product = registry.dto(ProductDto).forEntity(Product);
  product.withField('id').readOnly();
  product.withField('title').forField('name').schema(shortText);
  product.withField('priceCents').schema(z.int32().min(0));
}
