import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { type MappingWrites, writesOf } from './mapping-writes.js';

/** A path as a list of ids has it: to-one relations, a list, and the link of its join rows if it has such. */
export interface ListPath {
  readonly toOwner: readonly RowProperty<RelationModel>[];
  readonly list: RowProperty<RelationModel>;
  readonly link: RowProperty<RelationModel> | undefined;
  /** The entity that the keys name. */
  readonly target: EntityModel;
}

export function listPathIn(model: EntityModel, path: unknown): ListPath {
  const relations: RowProperty<RelationModel>[] = [];
  let [holder, names] = [model, [] as string[]];
  for (const name of String(path).split('.')) {
    const member = rowPropertiesOf(holder).byPath.get((names = [...names, name]).join('.'));
    if (member?.property.kind !== 'relation') continue;
    relations.push(member as RowProperty<RelationModel>);
    [holder, names] = [member.property.related(), []];
  }
  const at = relations.findIndex(({ property }) => property.toMany);
  const [list, link, beyond] = relations.slice(at) as (RowProperty<RelationModel> | undefined)[];
  if (
    at < 0 ||
    !list ||
    names.length > 0 ||
    beyond ||
    (link && !(list.property.exclusive && link.property.foreignKey))
  ) {
    const lists = rowPropertiesOf(model).lists.map((it) => it.path);
    throw ormErrors.notAList(model.name, String(path), lists);
  }
  return { toOwner: relations.slice(0, at), list, link, target: holder };
}

/** What a list of ids with that path would do to the relations. */
export function writesThrough({ toOwner, list, link }: ListPath): MappingWrites {
  const writes = writesOf([]);
  for (const { property } of [...toOwner, ...(link ? [list] : [])]) writes.edited.add(property);
  writes.linked.add((link ?? list).property);
  return writes;
}
