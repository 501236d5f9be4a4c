import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { type RowChanges, RowWrite } from '../../orm/changes/row-changes.js';
import type { VisibleRows } from '../../orm/query/row-query.js';
import { type ColumnSelection, pointsAtPrimaryKey } from '../../orm/select/column-selection.js';
import { isObject } from '../../reflection/values.js';

// A filter of MikroORM's own would also hide each row that has a required link to a deleted one.

/** Whether a part of a selection has to be asked for with conditions. A link's own key hides nothing. */
export function isNarrowed(below: ColumnSelection, visible: VisibleRows | undefined): boolean {
  if (visible?.narrows(below)) return true;
  const { model, property, isKeyOnly } = below;
  return (
    model.softDelete !== undefined &&
    property?.kind === 'relation' &&
    !(isKeyOnly && pointsAtPrimaryKey(property))
  );
}

/** Turns the soft removals into updates. Leaving a collection has cut a row's link to its parent, which it keeps. */
export function withSoftRemovalsAsUpdates({ rows, removals, joins }: RowChanges): RowChanges {
  const updated = removals
    .filter(({ softly }) => softly)
    .map(({ row: stored }) => {
      const { entity, model, linked } = stored;
      const { links } = rowPropertiesOf(model);
      const row = new RowWrite(entity, model, stored, undefined);
      row.setDeletion(new Date());
      links.forEach((link, at) => isObject(linked[at]) && row.keptLinks.set(link, linked[at]));
      return [entity, row] as const;
    });
  return { rows: new Map([...rows, ...updated]), removals: removals.filter(({ softly }) => !softly), joins };
}
