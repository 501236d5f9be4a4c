import { getOrCreate } from '../reflection/caches.js';
import type { PropertyModel, RelationModel } from './entity-model.js';

/** Relations, known by their table and name, so that those of a subclass count too. */
export class RelationSet {
  private readonly namesByTable = new Map<string, Set<string>>();

  add({ holder, name }: RelationModel): void {
    getOrCreate(this.namesByTable, holder.table, () => new Set<string>()).add(name);
  }

  has({ holder, name }: RelationModel): boolean {
    return this.namesByTable.get(holder.table)?.has(name) === true;
  }
}

/** A subclass has a description of its own for a relation that it inherits, and so may an entity that holds itself. */
export function isSameRelation(one: PropertyModel | undefined, other: RelationModel): boolean {
  return one?.name === other.name && one.holder.table === other.holder.table;
}
