import type { Transfer } from '../../adapters/adapter.interfaces.js';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Match } from '../query/row-query.js';
import { type ColumnSelection, pointsAtPrimaryKey } from '../select/column-selection.js';
import { demandedValues, matchesFor } from './row-filter.js';

/** What `rowFilter` lets one call see, at any depth. It is asked once about each entity. */
export class VisibleRows {
  private readonly demands = new Map<EntityModel, ReadonlyMap<string, unknown>>();

  constructor(private readonly transfer: Transfer) {}

  /** The values that a row must have, by the entity's paths. */
  demanded(model: EntityModel): ReadonlyMap<string, unknown> {
    return getOrCreate(this.demands, model, () => demandedValues(model, this.transfer));
  }

  isFiltered(model: EntityModel): boolean {
    return this.demanded(model).size > 0;
  }

  /** Undefined stands for conditions that no row meets. */
  matches(model: EntityModel): Match[] | undefined {
    return matchesFor(model, this.demanded(model));
  }

  /** Whether a part of a selection has to be asked for with conditions. A link's own key hides nothing. */
  narrows({ property, model, isKeyOnly, isListed }: ColumnSelection): boolean {
    if (property?.kind !== 'relation') return false;
    return (!isKeyOnly || isListed || !pointsAtPrimaryKey(property)) && this.isFiltered(model);
  }
}
