import { ApiProperty, ApiPropertyOptional, OmitType, PartialType } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsDefined,
  IsObject,
  IsOptional,
  Matches,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import {
  Dto,
  DtoCollection,
  DtoField,
  DtoReference,
  DtoVirtualField,
  type ValueConverter,
} from 'nestjs-geda';
import { IsText, IsWhole } from '../common/validators.js';
import { AddressDto, PatchAddressDto } from './address.dto.js';
import { OrderLineDto } from './order-line.dto.js';
import { Order } from './order.entity.js';

const total: ValueConverter<number, Order> = {
  convertToDto: ({ lines }) => lines.reduce((sum, line) => sum + line.quantity * line.product.priceCents, 0),
};

@Dto(() => Order)
export class OrderDto {
  @DtoField({ readOnly: true })
  @ApiProperty({ readOnly: true })
  id!: number;

  @DtoField({ readOnly: true })
  @ApiProperty({ readOnly: true })
  version!: number;

  @DtoReference<Order>('customer')
  @IsWhole(1)
  customerId!: number;

  @DtoField()
  @ApiPropertyOptional({ type: String, nullable: true })
  @IsOptional()
  @IsText('Ring twice', 1000)
  note?: string | null;

  @DtoField({ types: [String, Date] })
  @ApiPropertyOptional({ type: String, nullable: true, example: '2027-01-15T09:00:00Z' })
  @IsOptional()
  @Matches(/^(?!\s*([-+]|0\d{3}))/, {
    message: '$property must be an ISO 8601 date as text, in the years 1000 to 9999',
  })
  deliverBy?: string | null;

  @DtoField({ dto: () => AddressDto })
  @ApiProperty()
  @Type(() => AddressDto)
  @ValidateNested()
  @IsObject()
  address!: AddressDto;

  @DtoCollection({ dto: () => OrderLineDto, matchBy: 'id', onUnknownKey: 'reject', orderBy: ['id'] })
  @ApiProperty({ type: [OrderLineDto] })
  @Type(() => OrderLineDto)
  @ValidateNested()
  @ArrayMaxSize(500)
  @IsArray()
  lines!: OrderLineDto[];

  @DtoVirtualField({
    converter: total,
    readOnly: true,
    needs: ['lines.quantity', 'lines.product.priceCents'],
  })
  @ApiProperty({ readOnly: true })
  totalCents!: number;
}

@Dto({ from: [OrderDto] })
export class PatchOrderDto extends PartialType(OmitType(OrderDto, ['address', 'version']), {
  skipNullProperties: false,
}) {
  @ApiPropertyOptional()
  @Type(() => PatchAddressDto)
  @ValidateIf((_body, address) => address !== undefined)
  @ValidateNested()
  @IsObject()
  address?: PatchAddressDto;

  // `lines` is the whole list, so one that was written without seeing another client's line would remove it.
  @ApiPropertyOptional({ description: 'The version that the client last saw. Required with lines.' })
  @ValidateIf((body: PatchOrderDto, version) => version !== undefined || body.lines !== undefined)
  @IsDefined({ message: 'version must be sent with lines, so that no change is overwritten unseen' })
  @IsWhole(1)
  version?: number;
}
