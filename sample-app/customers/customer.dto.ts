import { IsEmail } from 'class-validator';
import { Dto, DtoField } from 'nestjs-geda';
import { shortText } from '../common/rules.js';
import { Customer } from './customer.entity.js';

@Dto(() => Customer)
export class CustomerDto {
  @DtoField({ readOnly: true }) readonly id!: number;
  @DtoField({ schema: shortText }) name!: string;
  @DtoField({ schema: shortText }) @IsEmail() email!: string;
}
