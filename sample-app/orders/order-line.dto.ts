import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsInt, IsOptional, ValidateIf } from 'class-validator';
import { Dto, DtoField, DtoReference } from 'nestjs-geda';
import { IsWhole } from '../common/validators.js';
import { OrderLine } from './order.entity.js';

const isNewOrSent = (line: OrderLineDto, value: unknown): boolean => line.id == null || value !== undefined;

@Dto(() => OrderLine)
export class OrderLineDto {
  @DtoField({ readOnly: true })
  @ApiPropertyOptional({
    example: null,
    description: 'Names a line to keep or change. A line without one is new.',
  })
  @IsOptional()
  @IsInt()
  id?: number;

  @DtoReference<OrderLine>('product')
  @ValidateIf(isNewOrSent)
  @IsWhole(1)
  productId!: number;

  @DtoField<OrderLine>({ value: 'product.name', readOnly: true })
  @ApiProperty({ readOnly: true })
  productName!: string;

  @DtoField()
  @ValidateIf(isNewOrSent)
  @IsWhole(2, 1, 10_000)
  quantity!: number;
}
