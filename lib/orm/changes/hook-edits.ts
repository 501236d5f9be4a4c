import type { ColumnModel, EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import {
  itemsHeldBy,
  rowPropertiesOf,
  type RowProperty,
  setInStep,
} from '../../entity-model/row-properties.js';
import { getOrCreate } from '../../reflection/caches.js';
import { isObject } from '../../reflection/values.js';
import { isAsKept, keptValue } from './kept-value.js';
import type { RowWrite } from './row-changes.js';
import { type StoredGraph, StoredRow } from './stored-graph.js';

/** A member that `beforeSave` has changed. Where it was not loaded, the hook may only have loaded it. */
export interface HookEdit {
  readonly entity: object;
  readonly model: EntityModel;
  readonly member: RowProperty;
  readonly wasLoaded: boolean;
  /** For a list, the items that have come and gone. */
  readonly added?: readonly object[];
  readonly removed?: ReadonlySet<object>;
}

/** Tells what a hook has done, from a picture of every entity that it could reach. */
export class HookEdits {
  /** The entities that it has brought for rows that exist. */
  readonly linked = new Set<object>();
  private readonly before = new Map<object, StoredRow>();
  private readonly unloadedItems = new Set<object>();
  private readonly edits = new Map<object, Map<string, HookEdit>>();

  constructor(
    tops: readonly object[],
    model: EntityModel,
    private readonly graph: StoredGraph,
  ) {
    const reach = (entity: unknown, declared: EntityModel): void => {
      if (isObject(entity) && !this.before.has(entity))
        this.before.set(entity, new StoredRow(entity, graph.concrete(entity, declared), false));
    };
    for (const top of tops) reach(top, model);
    for (const row of graph.all()) reach(row.entity, row.model);
    for (const row of this.before.values()) {
      const { links, lists } = rowPropertiesOf(row.model);
      links.forEach(({ property }, at) => reach(row.linked[at], property.related()));
      lists.forEach((list, at) => {
        for (const item of row.lists[at] ?? []) reach(item, list.property.related());
        for (const item of row.lists[at] ? [] : addedUnloaded(list, row.entity)) this.unloadedItems.add(item);
      });
    }
  }

  /** Called once the hook has run. */
  collect(): void {
    for (const row of this.before.values()) {
      const edits = [...this.columnEdits(row), ...this.linkEdits(row), ...this.listEdits(row)];
      for (const edit of edits)
        getOrCreate(this.edits, row.entity, () => new Map<string, HookEdit>()).set(edit.member.path, edit);
    }
  }

  all(): HookEdit[] {
    return [...this.edits.values()].flatMap((byPath) => [...byPath.values()]);
  }

  forget({ entity, member }: HookEdit): void {
    this.edits.get(entity)?.delete(member.path);
  }

  at(entity: object, path: string | undefined): HookEdit | undefined {
    return this.edits.get(entity)?.get(path as string);
  }

  /** Whether an entity is in the graph only since the hook. */
  hasBrought(entity: object): boolean {
    return !this.before.has(entity);
  }

  hasSet({ entity, model, stored }: RowWrite, path: string): boolean {
    const member = !stored && this.hasBrought(entity) ? rowPropertiesOf(model).byPath.get(path) : undefined;
    return member
      ? member.valueIn(entity) !== undefined && !member.property.hasInitialValue
      : this.at(entity, path) !== undefined;
  }

  hasRemoved(owner: object, path: string, item: object): boolean {
    return this.at(owner, path)?.removed?.has(item) === true;
  }

  /** What the hook has added to a list that is still not loaded. */
  addedUnloaded(owner: object, path: string): readonly object[] | undefined {
    const edit = this.at(owner, path);
    return edit && edit.member.valueIn(owner) === undefined ? edit.added : undefined;
  }

  private columnEdits({ entity, model, values }: StoredRow): HookEdit[] {
    return rowPropertiesOf(model).columns.flatMap((member, at) => {
      const value = member.valueIn(entity);
      if ((member.property as ColumnModel).transient || isAsKept(values[at], value, member.property))
        return [];
      if (value !== undefined) return { entity, model, member, wasLoaded: values[at] !== undefined };
      // Undefined takes back what the body has set. An ORM's own flush would store null.
      const stored = this.graph.get(entity)?.values[at];
      if (stored !== undefined) member.put(entity, keptValue(stored));
      return [];
    });
  }

  private linkEdits({ entity, model, linked }: StoredRow): HookEdit[] {
    return rowPropertiesOf(model).links.flatMap((member, at) => {
      const held = member.valueIn(entity);
      return held === undefined || held === linked[at]
        ? []
        : { entity, model, member, wasLoaded: linked[at] !== undefined };
    });
  }

  private listEdits({ entity, model, lists }: StoredRow): HookEdit[] {
    return rowPropertiesOf(model).lists.flatMap((member, at) => {
      const [before, after] = [lists[at], itemsHeldBy(member, entity)];
      const removed = new Set(after && before);
      const items = after ?? addedUnloaded(member, entity).filter((it) => !this.unloadedItems.has(it));
      const added = [...new Set(items)].filter((item) => !removed.delete(item));
      const isEdit = added.length + removed.size > 0 || (after !== undefined && before === undefined);
      return isEdit ? { entity, model, member, wasLoaded: before !== undefined, added, removed } : [];
    });
  }
}

/** Of a foreign key's column and its relation, the one among these members wins over the other. */
export function bringInStep(entity: object, members: readonly RowProperty[]): void {
  const keys = members.filter(({ property }) =>
    property.kind === 'column' ? property.foreignKeyOf : (property as RelationModel).foreignKey,
  );
  for (const [member, value] of keys.map((it) => [it, it.valueIn(entity)] as const))
    if (member.property.kind === 'column' || typeof value === 'object') setInStep(member, entity, value);
}

function addedUnloaded(list: RowProperty<RelationModel>, entity: object): readonly object[] {
  const owner = list.ownerIn(entity);
  return (owner && list.property.addedUnloaded?.(owner)) ?? [];
}
