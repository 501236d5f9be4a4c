import { PartialType } from '@nestjs/swagger';
import { Dto, DtoField } from 'nestjs-geda';
import { IsText } from '../common/validators.js';
import { Address } from './order.entity.js';

@Dto(() => Address)
export class AddressDto {
  @DtoField()
  @IsText('Mill Lane 4')
  street!: string;

  @DtoField()
  @IsText('Bergen')
  city!: string;
}

/** Only for validation: the order's mapping writes a partial address as it does a whole one. */
export class PatchAddressDto extends PartialType(AddressDto, { skipNullProperties: false }) {}
