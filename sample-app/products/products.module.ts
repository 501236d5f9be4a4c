import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { GedaModule } from 'nestjs-geda';
import { Product } from './product.entity.js';
import { mapProducts } from './product.mapping.js';
import { ProductsController } from './products.controller.js';
import { ProductsService } from './products.service.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([Product]),
    GedaModule.forFeature({ registries: { default: mapProducts } }),
  ],
  controllers: [ProductsController],
  providers: [ProductsService],
})
export class ProductsModule {}
