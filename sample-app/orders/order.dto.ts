import { IsArray } from 'class-validator';
import { Dto, DtoCollection, DtoField, DtoReference, DtoVirtualField } from 'nestjs-geda';
import { z } from 'zod';
import { shortText } from '../common/rules.js';
import { Order, OrderLine } from './order.entity.js';

const total = {
  convertToDto: ({ lines }: Order) =>
    lines.reduce((sum, line) => sum + line.quantity * line.product.priceCents, 0),
};

class AddressDto {
  @DtoField({ schema: shortText }) street!: string;
  @DtoField({ schema: shortText }) city!: string;
}

@Dto(() => OrderLine)
class OrderLineDto {
  @DtoField({ readOnly: true }) readonly id!: number;
  @DtoReference('product') productId!: number;
  @DtoField({ value: 'product.name', readOnly: true }) readonly productName!: string;
  @DtoField({ schema: z.int().min(1).max(10_000) }) quantity!: number;
}

@Dto(() => Order)
export class OrderDto {
  @DtoField({ readOnly: true }) readonly id!: number;
  @DtoField({ version: true }) readonly version!: number;
  @DtoReference('customer') customerId!: number;
  @DtoField({ schema: z.string().min(1).max(1000) }) note?: string | null;
  @DtoField({ types: [String, Date] }) deliverBy?: string | null;
  @DtoField({ dto: () => AddressDto }) address!: AddressDto;

  // Without `@IsArray`, null or a PUT with no lines would remove them all.
  @DtoCollection({ dto: () => OrderLineDto, matchBy: 'id', orderBy: ['id'], maxItems: 500 })
  @IsArray()
  lines!: OrderLineDto[];

  @DtoVirtualField({ converter: total, needs: ['lines.quantity', 'lines.product.priceCents'] })
  readonly totalCents!: number;
}
