import type { FindOptionsRelations, FindOptionsSelect, ObjectLiteral, Repository } from 'typeorm';
import type { Registry } from '../dsl/registry.interfaces.js';
import type { Needs } from '../plan/entity-shape.js';
import { needsOf } from '../plan/needs.js';
import type { Class, Fields } from '../reflection/classes.js';
import { shapeOf, type TypeOrmShape } from './shape.js';

/** Options for `find` and `findOne` that load what a DTO needs. */
export interface DtoFindOptions<Entity> {
  select: FindOptionsSelect<Entity>;
  relations: FindOptionsRelations<Entity>;
  /** An eager relation is loaded like any other: if the DTO needs it. */
  loadEagerRelations: false;
}

/**
 * The columns and relations that a DTO needs, for reading and for writing back. `registry` resolves DSL mappings
 * and bean keys.
 *
 * @example
 * const order = await orders.findOne({ ...findOptionsFor(OrderDto, orders), where: { id } });
 */
export function findOptionsFor<Entity extends ObjectLiteral>(
  dto: Class | string,
  repository: Repository<Entity>,
  options: { readonly registry?: Registry | undefined } = {},
): DtoFindOptions<Entity> {
  const needs = needsOf(dto, shapeOf(repository.metadata), options.registry);
  return {
    select: selectOf(needs) as FindOptionsSelect<Entity>,
    relations: relationsOf(needs) as FindOptionsRelations<Entity>,
    loadEagerRelations: false,
  };
}

function selectOf({ shape, columns, nested }: Needs): Fields {
  const select: Fields = {};
  for (const name of columns) {
    for (const path of (shape as TypeOrmShape).standIns.get(name) ?? [name]) select[path] = true;
  }
  for (const [name, below] of nested) select[name] = selectOf(below);
  return select;
}

function relationsOf({ nested }: Needs): Fields {
  const relations: Fields = {};
  for (const [name, below] of nested) {
    const deeper = relationsOf(below);
    if (Object.keys(deeper).length > 0) relations[name] = deeper;
    else if (below.member?.kind !== 'embedded') relations[name] = true;
  }
  return relations;
}
