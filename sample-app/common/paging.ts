import { applyDecorators, type Type as Class } from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse, ApiPropertyOptional, getSchemaPath } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import type { FindManyOptions, FindOptionsOrder, Repository } from 'typeorm';
import { IsWhole } from './validators.js';

export class PageQuery {
  @ApiPropertyOptional()
  @Type(() => Number)
  @IsWhole(1)
  page: number = 1;

  @ApiPropertyOptional()
  @Type(() => Number)
  @IsWhole(20, 1, 100)
  size: number = 20;
}

export interface Page<T> {
  items: T[];
  total: number;
}

export async function findPage<T extends { id: number }>(
  repository: Repository<T>,
  options: FindManyOptions<T>,
  { page, size }: PageQuery,
): Promise<Page<T>> {
  const order = { id: 'ASC' } as FindOptionsOrder<T>;
  const items = await repository.find({ ...options, order, skip: (page - 1) * size, take: size });
  // With a `select` and a joined collection, `findAndCount` would count the joined rows.
  return { items, total: await repository.count() };
}

export function ApiPageOf(item: Class): MethodDecorator {
  const items = { type: 'array', items: { $ref: getSchemaPath(item) } };
  return applyDecorators(
    ApiExtraModels(item),
    ApiOkResponse({ schema: { properties: { items, total: { type: 'integer' } } } }),
  );
}
