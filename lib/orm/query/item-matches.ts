import type { Transfer } from '../../adapters/adapter.interfaces.js';
import type { EntityModel } from '../../entity-model/entity-model.js';
import { valuesToMatch } from '../../plan/counts.js';
import type { FieldPlan } from '../../plan/plan.js';
import type { Match } from './row-query.js';
import { matchesFor } from './value-matches.js';

/** The conditions that a field's `match` puts on the items, or undefined where none can meet them. */
export function itemMatches(
  field: FieldPlan<'count'>,
  items: EntityModel,
  transfer: Transfer,
): Match[] | undefined {
  const values = valuesToMatch(field, items, transfer);
  return values && matchesFor(items, values);
}
