import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { primaryKeyIn, tokenOfKey } from '../../entity-model/keys.js';
import { itemsHeldBy, rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { groupBy } from '../../reflection/lists.js';
import { compareGraph } from '../changes/compare-graph.js';
import { bringInStep, type HookEdit, type HookEdits } from '../changes/hook-edits.js';
import { isAsKept, keep } from '../changes/kept-value.js';
import type { PendingWrite } from '../changes/pending-write.js';
import type { RowWrite } from '../changes/row-changes.js';
import { including, visibleByKeys } from '../changes/rows-by-key.js';
import type { RowQuery } from '../query/row-query.js';
import type { ColumnSelection } from '../select/column-selection.js';

// Entities do not tell what a hook has loaded from what it has set or made. The database does.

/** Forgets the edits that have only loaded what was not loaded. `rows` are those of the write before the hook. */
export async function forgetLoads(
  edits: HookEdits,
  rows: ReadonlyMap<object, RowWrite>,
  write: PendingWrite,
): Promise<void> {
  const mayBeLoad = ({ entity, member, added, wasLoaded }: HookEdit): boolean => {
    const row = rows.get(entity);
    if (wasLoaded || member.valueIn(entity) === undefined || (row && !row.stored)) return false;
    // The row at the top lacks only links and columns that no fetch would fill, such as a password.
    return row === undefined || added !== undefined || row.via !== undefined;
  };
  for (const [model, alike] of groupBy(edits.all().filter(mayBeLoad), (edit) => edit.model)) {
    const selection = including(
      write.select(model, false),
      alike.map(({ member }) => member.path),
    );
    for (const { member } of alike) selection.nested.get(member.path)?.includeColumns();
    const copies = await copiesOf(alike, selection, write, false);
    alike.forEach((edit, at) => {
      if (!copies[at] || !holdsSame(edit.member, edit.entity, copies[at])) return;
      edits.forget(edit);
      write.graph.get(edit.entity)?.takeIn(edit.member);
    });
  }
}

/** An entity that the hook has brought is linked if its row exists, and is otherwise new. */
export async function sortOutBrought(edits: HookEdits, write: PendingWrite): Promise<void> {
  const { rows } = compareGraph(write.tops, write.model, write);
  const brought = [...rows.values()].filter(({ entity, stored }) => !stored && edits.hasBrought(entity));
  for (const [model, alike] of groupBy(brought, (row) => row.model)) {
    const copies = await copiesOf(alike, write.select(model, false), write, true);
    alike.forEach(({ entity, columns, links }, at) => {
      if (copies[at]) edits.linked.add(entity);
      else bringInStep(entity, [...columns.keys(), ...links.keys()]);
    });
  }
}

function copiesOf(
  all: readonly { readonly entity: object }[],
  selection: ColumnSelection,
  write: PendingWrite,
  withHidden: boolean,
): Promise<(object | undefined)[]> {
  const { model } = including(selection, selection.model.primaryKey);
  const keys = all.map(({ entity }) => primaryKeyIn(entity, model));
  const find = (query: RowQuery): Promise<object[]> =>
    write.session.read(selection, { ...query, withHidden });
  return visibleByKeys({ ...write, visible: undefined }, { model, paths: model.primaryKey }, keys, find);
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
