import type { RelationModel } from '../../entity-model/entity-model.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { hookReasons } from '../../errors/row-messages.js';
import { sameValue } from '../../reflection/equality.js';
import { groupBy } from '../../reflection/lists.js';
import { isObject } from '../../reflection/values.js';
import type { HookEdit, HookEdits } from '../changes/hook-edits.js';
import { isAsKept } from '../changes/kept-value.js';
import type { PendingWrite } from '../changes/pending-write.js';
import { tokenOfTarget } from '../changes/stored-graph.js';
import type { Draft } from '../changes/work-out-changes.js';

/** Refuses whatever `beforeSave` has set and the changes lack. `draft` is what they were before it. */
export function checkHookEdits(edits: HookEdits, draft: Draft, changes: Draft, write: PendingWrite): void {
  const removed = new Set(changes.removals.map(({ row }) => row.entity));
  const compared = groupBy(changes.lists, ({ owner }) => owner.entity);
  // An ORM may keep the far side of a relation in step with what the hook has set.
  const isEcho = (item: object, { inverse }: RelationModel): boolean =>
    edits.at(item, inverse) !== undefined || (edits.hasBrought(item) && changes.rows.has(item));
  const reasonAgainst = (edit: HookEdit): string | undefined => {
    const { entity, member, added, removed: left = [] } = edit;
    const [row, value, { property }] = [changes.rows.get(entity), member.valueIn(entity), member];
    const isLink = property.kind === 'relation' && added === undefined;
    const isUnmade = !row && draft.rows.has(entity) && !draft.rows.get(entity)?.stored;
    if (removed.has(entity) ? !(isLink && value) : isUnmade) return undefined;
    if (added !== undefined) {
      const isCompared = compared.get(entity)?.some(({ list }) => list === member);
      const isUnloaded = !edit.wasLoaded && value !== undefined;
      if (
        isCompared ||
        (!isUnloaded && [...added, ...left].every((item) => isEcho(item, property as RelationModel)))
      )
        return undefined;
      return row && isUnloaded ? hookReasons.notLoaded : hookReasons.onlyLinked;
    }
    if (row === undefined) return hookReasons.onlyLinked;
    if (!isLink)
      return row.version?.column === member && !sameValue(row.version.to, value) && !isAsStored(edit, write)
        ? hookReasons.version
        : undefined;
    if (typeof value !== 'object') return hookReasons.notAnEntity;
    const link = member as RowProperty<RelationModel>;
    return row.links.has(link) || row.keptLinks.has(link) || isAsStored(edit, write)
      ? undefined
      : hookReasons.onlyLinked;
  };

  for (const edit of edits.all()) {
    const reason = reasonAgainst(edit);
    if (reason !== undefined) throw ormErrors.hookValue(`${edit.model.name}.${edit.member.path}`, reason);
  }
}

function isAsStored({ entity, model, member }: HookEdit, { graph }: PendingWrite): boolean {
  const [stored, value, { columns, links }] = [
    graph.get(entity),
    member.valueIn(entity),
    rowPropertiesOf(model),
  ];
  const { property } = member;
  if (property.kind !== 'relation')
    return isAsKept(stored?.values[columns.indexOf(member as never)], value, property);
  return (
    stored?.links[links.indexOf(member as never)] ===
    (isObject(value) ? tokenOfTarget(property, value) : null)
  );
}
