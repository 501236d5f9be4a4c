import { Dto, DtoCollection, DtoField, DtoReference } from 'nestjs-geda/core';

@Dto()
export class LineDto {
  @DtoField({ readOnly: true }) id: number;
  @DtoField() quantity: number;
  @DtoReference('product') productId: number;
}

/** Names no entity class, so that each plug-in has to infer its own. */
@Dto()
export class EditableOrderDto {
  @DtoField({ readOnly: true }) id: number;
  @DtoField() note: string;
  @DtoField('shipping.city') city: string;
  @DtoField('extras.colour') colour: string;
  @DtoReference('customer') customerId: number;
  @DtoCollection({ dto: () => LineDto, matchBy: 'id' }) lines: LineDto[];
  @DtoReference({ value: 'tags', many: true }) tagIds: number[];
}
