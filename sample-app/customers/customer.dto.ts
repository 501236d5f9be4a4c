import { ApiProperty, PartialType } from '@nestjs/swagger';
import { IsEmail } from 'class-validator';
import { Dto, DtoField } from 'nestjs-geda';
import { IsText } from '../common/validators.js';
import { Customer } from './customer.entity.js';

@Dto(() => Customer)
export class CustomerDto {
  @DtoField({ readOnly: true })
  @ApiProperty({ readOnly: true })
  id!: number;

  @DtoField()
  @IsText('Station Kiosk')
  name!: string;

  @DtoField()
  @IsEmail()
  @IsText('kiosk@example.com')
  email!: string;
}

@Dto({ from: [CustomerDto] })
export class PatchCustomerDto extends PartialType(CustomerDto, { skipNullProperties: false }) {}
