import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { GedaModule } from 'nestjs-geda';
import { ProductDto } from './product.dto.js';
import { Product } from './product.entity.js';
import { mapProducts } from './product.mapping.js';
import { ProductsController } from './products.controller.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([Product]),
    GedaModule.forFeature({ registries: { default: mapProducts }, repositories: [ProductDto] }),
  ],
  controllers: [ProductsController],
})
export class ProductsModule {}
