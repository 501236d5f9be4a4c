import type { FindOptionsRelations, FindOptionsSelect, ObjectLiteral, Repository } from 'typeorm';
import type { ColumnSelection } from '../../orm/select/column-selection.js';
import { selectForDto, type SelectionOptions } from '../../orm/select/select-for-dto.js';
import type { Class, Fields } from '../../reflection/classes.js';
import { describeEntity, describerOf, holderOf } from './describe-entity.js';
import { helpersOfRelation, unsetting } from './helper-columns.js';
import {
  type Column,
  dataSourceOf,
  foreignKeyOf,
  type Holder,
  isEmbedded,
  isOwn,
  type Relation,
} from './metadata.js';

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
  options: SelectionOptions = {},
): DtoFindOptions<Entity> {
  const { metadata } = repository;
  const describer = describerOf(dataSourceOf(metadata));
  return optionsFor(selectForDto(dto, describeEntity(metadata), describer, options));
}

export function optionsFor<Entity>(selection: ColumnSelection): DtoFindOptions<Entity> {
  return {
    select: selectOf(selection) as FindOptionsSelect<Entity>,
    relations: relationsOf(selection) as FindOptionsRelations<Entity>,
    loadEagerRelations: false,
  };
}

function selectOf({ model, columns, nested }: ColumnSelection): Fields {
  const holder = holderOf(model);
  const select: Fields = {};
  for (const name of columns) {
    const id = isEmbedded(holder) ? undefined : holder.relationIds.find((it) => it.propertyName === name);
    const paths = id ? foreignKeyOf(id.relation).map(({ propertyPath }) => propertyPath) : [name];
    for (const path of paths) select[path] = true;
  }
  // `save` rewrites a column with `select: false` whenever it has a value, so it is not loaded just to be safe.
  for (const { kind, name, eager, hasInitialValue } of model.properties.values()) {
    if (kind !== 'column' || eager || !hasInitialValue || columns.has(name)) continue;
    for (const helper of unsetting(ownMember(holder, holder.columns, name), name)) select[helper] = true;
  }
  for (const [name, below] of nested) {
    if (!below.isKeyOnly) select[name] = selectOf(below);
    if (below.property?.kind !== 'relation') continue;
    const relation = ownMember(holder, holder.relations, name);
    for (const column of helpersOfRelation(relation, !below.isKeyOnly)) select[column] = true;
  }
  return select;
}

function ownMember<T extends Column | Relation>(holder: Holder, members: readonly T[], name: string): T {
  return members.find((member) => member.propertyName === name && isOwn(holder, member)) as T;
}

function relationsOf({ nested }: ColumnSelection): Fields {
  const relations: Fields = {};
  for (const [name, below] of nested) {
    const deeper = relationsOf(below);
    if (Object.keys(deeper).length > 0) relations[name] = deeper;
    else if (below.property?.kind === 'relation' && !below.isKeyOnly) relations[name] = true;
  }
  return relations;
}
