import { Utils } from '@mikro-orm/core';
import type { PropertyModel } from '../../entity-model/entity-model.js';
import { primaryKeyIn } from '../../entity-model/keys.js';
import { ColumnSelection } from '../../orm/select/column-selection.js';
import { compareValues } from '../../plan/ordering.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import { setItemsQuietly } from './collections.js';
import { metadataOf } from './describe-entity.js';
import { entityIn } from './entity-state.js';

/** A database gives rows in any order unless it is asked for one, so lists that declare none get that of their keys. */
export function orderLists({ nested }: ColumnSelection, owners: readonly object[]): void {
  for (const [name, below] of nested) {
    if (!below.flatten().some(({ property }) => needsOrder(property))) continue;
    const compare = (one: object, other: object): number => {
      const [left, right] = [primaryKeyIn(one, below.model), primaryKeyIn(other, below.model)];
      return left.reduce<number>((order, part, at) => order || compareValues(part, right[at], 1), 0);
    };
    const related = owners.flatMap((owner): unknown[] => {
      const held = (owner as Fields)[name];
      if (!Utils.isCollection<object>(held)) return [entityIn(owner, name) ?? held];
      const items = held.getItems(false);
      const isSorted =
        !needsOrder(below.property) ||
        items.every((item, at) => at === 0 || compare(items[at - 1], item) <= 0);
      if (!isSorted) setItemsQuietly(held, items.sort(compare));
      return items;
    });
    if (below.nested.size > 0) orderLists(below, [...new Set(related.filter(isObject))]);
  }
}

function needsOrder(property: PropertyModel | undefined): boolean {
  if (property?.kind !== 'relation' || !property.toMany) return false;
  const { orderBy, fixedOrder } = metadataOf(property.holder).properties[property.name];
  return !orderBy && !fixedOrder;
}
