import type { EntityModel } from '../../entity-model/entity-model.js';
import { allOf, ALWAYS, anyOf, type Condition, hasRelated, NEVER, stepsOf } from './condition.js';
import type { SortTerm, VisibleRows } from './row-query.js';
import { isShown } from './shown-rows.js';

/** What a row meets if it links to a hidden one on the way to a term's value. Its place would tell of that row. */
export function leadsToHiddenRow(
  { path }: SortTerm,
  model: EntityModel,
  visible: VisibleRows | undefined,
): Condition {
  return stepsOf(model, path).relations.reduceRight((further, relation) => {
    const shown = isShown(relation.property.related(), visible);
    const isHidden =
      shown === ALWAYS ? NEVER : allOf([hasRelated(relation, ALWAYS), hasRelated(relation, shown, true)]);
    return anyOf([isHidden, hasRelated(relation, further)]);
  }, NEVER);
}

/** Leaves out the terms that lead through an entity of which no row can be seen, and so are null for all. */
export function visibleTerms(
  order: readonly SortTerm[],
  model: EntityModel,
  visible: VisibleRows | undefined,
): SortTerm[] {
  return order.filter(({ path }) =>
    stepsOf(model, path).relations.every(({ property }) => isShown(property.related(), visible) !== NEVER),
  );
}
