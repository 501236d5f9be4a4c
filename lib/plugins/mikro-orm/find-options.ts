import type { EntityManager, EntityRepository, FindOptions } from '@mikro-orm/core';
import type { RelationModel } from '../../entity-model/entity-model.js';
import type { ColumnSelection } from '../../orm/select/column-selection.js';
import { selectForDto, type SelectionOptions } from '../../orm/select/select-for-dto.js';
import type { Class } from '../../reflection/classes.js';
import { catalogOf, isFilteredByOrm, metadataOf } from './describe-entity.js';
import { watchHiddenLinks } from './hidden-links.js';
import type { Metadata } from './metadata.js';
import { entityOfRepository } from './private-parts.js';

/** Options for `find` and `findOne` that load what a DTO needs. */
export type DtoFindOptions<Entity> = Required<Pick<FindOptions<Entity>, 'fields' | 'populate'>>;

/** From a subclass such as `SqlEntityRepository`, TypeScript infers the right entity only by a result type. */
type RepositoryOf<Entity extends object> = EntityRepository<NoInfer<Entity>> & { merge(data: never): Entity };

interface Hints {
  readonly fields: string[];
  readonly populate: string[];
}

interface Loading {
  readonly em: EntityManager;
  readonly isPutOff: ((below: ColumnSelection) => boolean) | undefined;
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
  options: SelectionOptions = {},
): DtoFindOptions<NoInfer<Entity>> {
  const em = repository.getEntityManager();
  const catalog = catalogOf(em);
  const model = catalog.modelOf(em.getMetadata().get(entityOfRepository(repository)) as Metadata);
  return hintsFor(selectForDto(dto, model, catalog, options), em) as unknown as DtoFindOptions<Entity>;
}

/** `isPutOff` tells the relations that a later query loads. */
export function hintsFor(
  selection: ColumnSelection,
  em: EntityManager,
  isPutOff?: (below: ColumnSelection) => boolean,
): Hints {
  const hints: Hints = { fields: [], populate: [] };
  addHints(hints, selection, '', { em, isPutOff });
  return hints;
}

function addHints(hints: Hints, selection: ColumnSelection, prefix: string, loading: Loading): void {
  const { em, isPutOff } = loading;
  const { model, columns, nested } = selection;
  for (const name of columns) {
    const column = model.properties.get(name);
    hints.fields.push(prefix + name);
    // A column that only mirrors a relation's foreign key is filled from it.
    const mirrored = column?.kind === 'column' ? column.foreignKeyOf : undefined;
    if (mirrored !== undefined && !nested.has(mirrored)) hints.fields.push(prefix + mirrored);
  }
  for (const [name, below] of nested) {
    const path = prefix + name;
    const { property } = below;
    if (property?.kind !== 'relation') {
      const whole =
        property?.indivisible && below.flatten().every((part) => part.property?.kind === 'embedded');
      if (whole) hints.fields.push(path);
      else addHints(hints, below, `${path}.`, loading);
      continue;
    }
    if (property.toMany && isPutOff?.(below)) continue;
    // Version 6 joins a filtered table for its key anyway, and then keeps only the first part of a composite one.
    if (isFilteredByOrm(below.model) && below.model.primaryKey.length > 1) below.enter();
    const mayBeHidden = isFilteredByOrm(below.model) && isOptionalLink(property, em);
    const isAskedByKey = below.isKeyOnly && mayBeHidden && prefix === '' && isKeyEnough(property, em);
    // Beside other relations, MikroORM may join the table all the same.
    if (mayBeHidden && (!isAskedByKey || selection.purpose)) {
      const metadata = metadataOf(model);
      watchHiddenLinks(em, metadata, model.classes, metadata.properties[name]);
    }
    if (isPutOff?.(below)) {
      hints.fields.push(path);
      continue;
    }
    if (isAskedByKey) {
      // Under its own name, MikroORM would join the related table just to apply its filters.
      hints.fields.push(`${path}.${property.foreignKey?.[0]}`);
      continue;
    }
    // A reference knows its primary key, so reading just that takes no join.
    if (below.isKeyOnly) hints.fields.push(path);
    else hints.populate.push(path);
    addHints(hints, below, `${path}.`, loading);
  }
}

/** Otherwise a filter that hides the related row hides this one too, and has to stay in force. */
function isOptionalLink(relation: RelationModel, em: EntityManager): boolean {
  const filters = catalogOf(em).defaultFilters(metadataOf(relation.related()));
  return relation.nullable && relation.foreignKey !== undefined && !filters.some(({ strict }) => strict);
}

/**
 * Asked for by its key's own name, the related entity is built from that key alone, and no other code may see it.
 * An eager relation of its own has it joined all the same.
 */
function isKeyEnough(relation: RelationModel, em: EntityManager): boolean {
  const related = relation.related();
  const joins = [...related.properties.values()].some(({ kind, eager }) => kind === 'relation' && eager);
  return !relation.exclusive && !joins && !related.listeners().onLoad && !catalogOf(em).constructsOnLoad;
}
