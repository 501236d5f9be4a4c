import { ApiProperty, PartialType } from '@nestjs/swagger';
import { IsText, IsWhole } from '../common/validators.js';

// These classes know nothing of the library. product.mapping.ts maps them by DSL.

export class ProductDto {
  @ApiProperty({ readOnly: true })
  id!: number;

  @IsText('Oat biscuits')
  title!: string;

  @IsWhole(290, 0)
  priceCents!: number;
}

export class PatchProductDto extends PartialType(ProductDto, { skipNullProperties: false }) {}
