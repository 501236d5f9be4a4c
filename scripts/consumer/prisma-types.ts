import { DtoField, DtoRepository, type DtoSupport } from 'nestjs-geda';
import { models } from './generated/geda/models.js';
import { OrderDto } from './order.dto.js';

export class PathsDto {
  @DtoField<models.Line>('order.note') note: string;
  // @ts-expect-error Order has no such field.
  @DtoField<models.Line>('order.noet') misspelt: string;
}

export async function conditions(support: DtoSupport): Promise<void> {
  const orders = new DtoRepository(support, OrderDto, { entity: models.Order });
  await orders.find({ where: { lines: { some: { quantity: { gt: 1 } } } } });
  // @ts-expect-error Order has no such field.
  await orders.find({ where: { noet: 'Rush' } });
  // @ts-expect-error The margin is a number.
  await orders.patch(1, {}, { beforeSave: (order) => (order.margin = order.lines[0].product) });
}
