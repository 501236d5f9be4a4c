import { NotFoundException } from '@nestjs/common';
import type { FindOneOptions, FindOptionsWhere, Repository } from 'typeorm';

export async function findById<T extends { id: number }>(
  repository: Repository<T>,
  id: number,
  options: FindOneOptions<T> = {},
): Promise<T> {
  const entity = await repository.findOne({ ...options, where: { id } as FindOptionsWhere<T> });
  if (entity === null) throw new NotFoundException(`There is no ${repository.metadata.name} ${id}`);
  return entity;
}
