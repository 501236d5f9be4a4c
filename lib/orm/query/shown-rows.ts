import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { RowProperty } from '../../entity-model/row-properties.js';
import { allOf, anyOf, type Condition, hasRelated, isIn, isNull, NEVER, stepsOf } from './condition.js';
import { type Match, notDeleted, type VisibleRows } from './row-query.js';

/** Undefined stands for matches that no row meets. */
export function conditionOfMatches(model: EntityModel, matches: readonly Match[] | undefined): Condition {
  const equals = (path: string, values: readonly unknown[]): Condition => {
    const end = stepsOf(model, path);
    const given = values.filter((it) => it !== null);
    const own = anyOf([
      isIn(end.path, given),
      given.length < values.length ? isNull(end.model, end.path) : NEVER,
    ]);
    return end.relations.reduceRight((where, relation) => hasRelated(relation, where), own);
  };
  const ofMatch = ({ paths, keys }: Match): Condition =>
    paths.length === 1
      ? equals(paths[0], keys.flat())
      : anyOf(keys.map((key) => allOf(paths.map((path, at) => equals(path, [key[at]])))));
  return matches ? allOf(matches.map(ofMatch)) : NEVER;
}

/** What a related row has to meet for a read to show it. */
export function isShown(
  model: EntityModel,
  visible: VisibleRows | undefined,
  withDeleted = false,
): Condition {
  const filter = visible ? visible.matches(model) : [];
  // A read asks for a row that `rowFilter` may hide, and then finds no soft-deleted one.
  const keepsDeleted = withDeleted && filter?.length === 0;
  return conditionOfMatches(model, filter && [...filter, ...(keepsDeleted ? [] : notDeleted(model))]);
}

/** A condition on the row behind a to-one relation. With `passesNull`, it also holds where a read shows no such row. */
export function throughLink(
  relation: RowProperty<RelationModel>,
  shown: Condition,
  where: Condition,
  passesNull: boolean,
): Condition {
  return anyOf([
    hasRelated(relation, allOf([shown, where])),
    passesNull ? hasRelated(relation, shown, true) : NEVER,
  ]);
}
