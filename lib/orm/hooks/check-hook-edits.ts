import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { primaryKeyIn, tokenOfKey } from '../../entity-model/keys.js';
import { itemsHeldBy, rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { hookReasons } from '../../errors/row-messages.js';
import { sameValue } from '../../reflection/equality.js';
import { groupBy } from '../../reflection/lists.js';
import { isObject } from '../../reflection/values.js';
import type { HookEdit, HookEdits } from '../changes/hook-edits.js';
import { isAsKept, keep } from '../changes/kept-value.js';
import type { PendingWrite } from '../changes/pending-write.js';
import { including, visibleByKeys } from '../changes/rows-by-key.js';
import { tokenOfTarget } from '../changes/stored-graph.js';
import type { Draft } from '../changes/work-out-changes.js';

/** Refuses whatever `beforeSave` has set and the changes lack. `draft` is what they were before it. */
export async function checkHookEdits(
  edits: HookEdits,
  draft: Draft,
  changes: Draft,
  write: PendingWrite,
): Promise<void> {
  const removed = new Set(changes.removals.map(({ row }) => row.entity));
  const compared = groupBy(changes.lists, ({ owner }) => owner.entity);
  const reasonAgainst = (edit: HookEdit): string | undefined => {
    const { entity, member, added, removed: left = [] } = edit;
    const [row, value, { property }] = [changes.rows.get(entity), member.valueIn(entity), member];
    const isLink = property.kind === 'relation' && added === undefined;
    if (
      removed.has(entity)
        ? !(isLink && value)
        : !row && draft.rows.has(entity) && !draft.rows.get(entity)?.stored
    )
      return undefined;
    if (added !== undefined) {
      // An ORM may keep the far side of a relation in step.
      const isEcho =
        edit.wasLoaded || value === undefined
          ? [...added, ...left].every(
              (it) => edits.at(it, (property as RelationModel).inverse) ?? changes.rows.has(it),
            )
          : false;
      if (isEcho || compared.get(entity)?.some(({ list }) => list === member)) return undefined;
      return row && !edit.wasLoaded ? hookReasons.notLoaded : hookReasons.onlyLinked;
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

  const unstored = edits.all().flatMap((edit) => {
    const reason = reasonAgainst(edit);
    return reason === undefined ? [] : { ...edit, reason };
  });
  const refused = unstored.find(({ wasLoaded }) => wasLoaded) ?? (await firstThatDiffers(unstored, write));
  if (refused) throw ormErrors.hookValue(`${refused.model.name}.${refused.member.path}`, refused.reason);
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

/** A hook may load what was not loaded, which is no edit as long as it is what the database has. */
async function firstThatDiffers<Edit extends HookEdit>(
  edits: readonly Edit[],
  write: PendingWrite,
): Promise<Edit | undefined> {
  for (const [model, alike] of groupBy(edits, (edit) => edit.model)) {
    const selection = including(write.select(model, false), [
      ...model.primaryKey,
      ...alike.map(({ member }) => member.path),
    ]);
    for (const { member } of alike.filter(({ added }) => added))
      selection.nested.get(member.path)?.includeColumns();
    const keys = alike.map(({ entity }) => primaryKeyIn(entity, model));
    const copies = await visibleByKeys(
      { ...write, visible: undefined },
      { model, paths: model.primaryKey },
      keys,
      (query) => write.session.read(selection, { ...query, withHidden: true }),
    );
    const differing = alike.find(
      ({ member, entity }, at) => !copies[at] || !holdsSame(member, entity, copies[at]),
    );
    if (differing) return differing;
  }
  return undefined;
}

function holdsSame(member: RowProperty, entity: object, copy: object): boolean {
  const { property } = member;
  const [value, stored] = [member.valueIn(entity), member.valueIn(copy)];
  if (property.kind !== 'relation')
    return value === undefined || stored === undefined || isAsKept(keep(stored), value, property);
  const model: EntityModel = property.related();
  const [items = [], copies = []] = [entity, copy].map((it) =>
    itemsHeldBy(member as RowProperty<RelationModel>, it),
  );
  const byKey = new Map(copies.map((it) => [tokenOfKey(primaryKeyIn(it, model)), it]));
  const isSame = (item: object): boolean => {
    const other = byKey.get(tokenOfKey(primaryKeyIn(item, model)));
    return (
      other !== undefined && rowPropertiesOf(model).columns.every((column) => holdsSame(column, item, other))
    );
  };
  return items.length === copies.length && items.every(isSame);
}
