import type { EntityRepository, FindOptions } from '@mikro-orm/core';
import type { Registry } from '../dsl/registry.interfaces.js';
import type { Needs } from '../plan/entity-shape.js';
import { needsOf } from '../plan/needs.js';
import type { Class } from '../reflection/classes.js';
import type { Metadata } from './metadata.js';
import { type MikroOrmShape, shapeOf } from './shape.js';

/** Options for `find` and `findOne` that load what a DTO needs. */
export type DtoFindOptions<Entity> = Required<Pick<FindOptions<Entity>, 'fields' | 'populate'>>;

/** From a subclass such as `SqlEntityRepository`, TypeScript infers the right entity only by a result type. */
type RepositoryOf<Entity extends object> = EntityRepository<NoInfer<Entity>> & { merge(data: never): Entity };

interface Hints {
  readonly fields: string[];
  readonly populate: string[];
}

/**
 * The fields and relations that a DTO needs, for reading and for writing back. `registry` resolves DSL mappings and
 * bean keys.
 *
 * @example
 * const order = await orders.findOneOrFail(id, findOptionsFor(OrderDto, orders));
 */
export function findOptionsFor<Entity extends object>(
  dto: Class | string,
  repository: RepositoryOf<Entity>,
  options: { readonly registry?: Registry | undefined } = {},
): DtoFindOptions<NoInfer<Entity>> {
  const storage = repository.getEntityManager().getMetadata();
  const shape = shapeOf(storage.get(repository.getEntityName()) as Metadata, storage);
  const hints: Hints = { fields: [], populate: [] };
  addHints(hints, needsOf(dto, shape, options.registry), '');
  return hints as unknown as DtoFindOptions<Entity>;
}

function addHints(hints: Hints, needs: Needs, prefix: string): void {
  for (const name of needs.columns) hints.fields.push(prefix + name);
  for (const [name, below] of needs.nested) {
    const path = prefix + name;
    // A reference knows its primary key, so reading just that takes no join.
    if ((needs.shape as MikroOrmShape).foreignKeys.has(name) && !below.entered) {
      hints.fields.push(path);
      continue;
    }
    if (below.member?.kind !== 'embedded') hints.populate.push(path);
    addHints(hints, below, `${path}.`);
  }
}
