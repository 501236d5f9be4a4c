import { type Collection, Utils } from '@mikro-orm/core';
import type { PropertyModel } from '../../entity-model/entity-model.js';
import { primaryKeyIn } from '../../entity-model/keys.js';
import type { ColumnSelection } from '../../orm/select/column-selection.js';
import { objectsFor } from '../../orm/select/loaded-entities.js';
import { compareValues } from '../../plan/ordering.js';
import type { Fields } from '../../reflection/classes.js';
import { setItemsQuietly } from './collections.js';
import { metadataOf } from './describe-entity.js';

/** Each part of a selection below its top, with the objects that were loaded for it and those that hold them. */
export function* entitiesBelow(
  { nested }: ColumnSelection,
  owners: readonly object[],
): Generator<[below: ColumnSelection, entities: object[], owners: readonly object[]]> {
  for (const below of owners.length > 0 ? nested.values() : []) {
    const entities = [...new Set(owners.flatMap((owner) => objectsFor(below, owner)))];
    yield [below, entities, owners];
    yield* entitiesBelow(below, entities);
  }
}

/** A database gives rows in any order unless it is asked for one, so lists that declare none get that of their keys. */
export function orderLists(selection: ColumnSelection, entities: readonly object[]): void {
  for (const [{ model, property }, , owners] of entitiesBelow(selection, entities)) {
    const compare = (one: object, other: object): number => {
      const [left, right] = [primaryKeyIn(one, model), primaryKeyIn(other, model)];
      return left.reduce<number>((order, part, at) => order || compareValues(part, right[at], 1), 0);
    };
    for (const owner of needsOrder(property) ? owners : []) {
      const held = (owner as Fields)[property?.name as string];
      const items = Utils.isCollection<object>(held) ? held.getItems(false) : [];
      if (items.some((item, at) => at > 0 && compare(items[at - 1], item) > 0))
        setItemsQuietly(held as Collection<object>, items.sort(compare));
    }
  }
}

function needsOrder(property: PropertyModel | undefined): boolean {
  if (property?.kind !== 'relation' || !property.toMany) return false;
  const { orderBy, fixedOrder } = metadataOf(property.holder).properties[property.name];
  return !orderBy && !fixedOrder;
}
