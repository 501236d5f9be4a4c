import type { Fields } from '../../reflection/classes.js';
import { isCollection, isObject } from '../../reflection/values.js';
import type { ColumnSelection } from './column-selection.js';

/** What an owner holds for a part of a selection, as far as that is loaded. */
export function objectsFor({ property }: ColumnSelection, owner: object): object[] {
  const held = property?.held ? property.held(owner) : (owner as Fields)[property?.name as string];
  return (isCollection(held) ? [...held] : [held]).filter(isObject);
}

/** How many objects there are once each has been copied to every place where it stands. */
export function sizeAsTree(selection: ColumnSelection, entities: readonly object[]): number {
  const sizeOf = ({ nested }: ColumnSelection, places: ReadonlyMap<object, number>): number => {
    let size = [...places.values()].reduce((sum, count) => sum + count, 0);
    for (const below of size > 0 ? nested.values() : []) {
      const inner = new Map<object, number>();
      for (const [owner, count] of below.isKeyOnly ? [] : places)
        for (const held of objectsFor(below, owner)) inner.set(held, (inner.get(held) ?? 0) + count);
      size += sizeOf(below, inner);
    }
    return size;
  };
  return sizeOf(selection, new Map(entities.map((entity) => [entity, 1])));
}
