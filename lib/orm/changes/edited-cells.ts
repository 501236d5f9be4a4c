import type { CellEdits } from '../../engine/runtime/cell-edits.js';
import type { Edit, Place } from '../../engine/runtime/edit.js';
import { isModelled, type PropertyModel, type RelationModel } from '../../entity-model/entity-model.js';
import { primaryKeyIn, sameKey, tokenOfKey } from '../../entity-model/keys.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { failures } from '../../errors/transfer-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { isObject, isPlainObject } from '../../reflection/values.js';
import { isAsKept, keep, keptValue } from './kept-value.js';
import { mergeLists } from './merge-lists.js';
import type { StoredGraph } from './stored-graph.js';

/** A cell that a field has changed. `kept` is `from` with its content, which may since have been changed in place. */
interface CellEdit {
  readonly from: unknown;
  readonly kept: unknown;
  readonly to: unknown;
}

interface ListEdit {
  readonly stored: readonly unknown[];
  latest: readonly unknown[];
}

/** Something for each property of each object. */
class ByProperty<Value> extends Map<object, Map<string, Value>> {
  of(owner: object): Map<string, Value> {
    return getOrCreate(this, owner, () => new Map<string, Value>());
  }
}

/** What the fields of one body have changed so far. */
export class EditedCells implements CellEdits {
  count = 0;
  private readonly cells = new ByProperty<CellEdit>();
  private readonly lists = new ByProperty<ListEdit>();
  private readonly keys = new ByProperty<{ shown: unknown; wanted: unknown }>();
  private readonly relinked = new ByProperty<true>();
  private readonly made = new Set<object>();

  /** `sourceOf` gives the object of the body that was written into an entity. */
  constructor(
    private readonly graph: StoredGraph,
    private readonly sourceOf: (entity: object) => object | undefined,
  ) {}

  startOf({ owner, property }: Place, current: unknown, end: Edit['end'], creates: boolean): unknown {
    const edit = this.cells.get(owner)?.get(property.name);
    if (edit === undefined) return current;
    const goesInside = end === 'step' || (end === 'content' && creates);
    if (!goesInside || this.isRelinked(owner, property.name)) return edit.from;
    // What one field has made where there was nothing, the others complete.
    return property.relation ? (edit.from ?? current) : (current ?? edit.from);
  }

  admits({ owner, property, fresh }: Place, start: unknown, next: unknown): boolean {
    if (fresh) this.made.add(owner);
    const { name, orm } = property;
    const model = isModelled(orm) ? orm : undefined;
    const latest = (): unknown => (orm?.held ? orm.held(owner) : property.readable && property.get(owner));
    const noted = this.cells.get(owner)?.get(name);
    if (next === undefined) return noted === undefined || Object.is(latest(), start);
    const edit = noted ?? this.editInside(owner, name, start);
    if (edit === undefined) return (this.note(owner, name, start, next, model), true);
    if (
      this.isSame(edit.kept, next, model) ||
      this.isSame(this.keep(edit.to ?? latest(), model), next, model)
    )
      return false;
    throw failures.editedTwice();
  }

  itemsAsStored<Item>({ owner, property }: Place, items: readonly Item[]): readonly Item[] {
    const first = (stored = [...items]): ListEdit => ({ stored, latest: stored });
    return getOrCreate(this.lists.of(owner), property.name, first).stored as Item[];
  }

  itemsToHold<Item>({ owner, property }: Place, items: Item[]): Item[] {
    const list = this.lists.of(owner).get(property.name);
    if (list === undefined) return items;
    const isSame = (one: unknown, other: unknown): boolean => this.isSameItem(one, other, property.relation);
    const next = list.latest === list.stored ? items : mergeLists(list.stored, list.latest, items, isSame);
    if (next === undefined) throw failures.editedTwice();
    const stored = new Set(list.stored);
    if (items.length !== list.stored.length || !items.every((item) => stored.has(item))) this.count++;
    list.latest = [...next];
    return next as Item[];
  }

  relinks(owner: object, relation: string, paths: readonly string[], linked: unknown, key: unknown): boolean {
    const link = getOrCreate(this.keys.of(owner), `${relation} ${paths.join()}`, () => ({
      shown: linked,
      wanted: undefined,
    }));
    const isKey = (known: unknown): boolean => known === key || sameKey(known, key);
    if (isKey(link.shown) || isKey(link.wanted)) return false;
    if (link.wanted !== undefined) throw failures.editedTwice();
    link.wanted = key;
    if (key !== null) this.relinked.of(owner).set(relation, true);
    return true;
  }

  isRelinked(owner: object, relation: string): boolean {
    return this.relinked.get(owner)?.has(relation) === true;
  }

  watch(entity: object): () => void {
    const model = this.graph.get(entity)?.model;
    const columns = model ? rowPropertiesOf(model).columns : [];
    const before = columns.map((column) => column.valueIn(entity));
    return () =>
      columns.forEach((column, at) => {
        const [owner, now, { property }] = [column.ownerIn(entity), column.valueIn(entity), column];
        if (owner == null || this.isSame(keep(before[at]), now, property)) return;
        const edit = this.cells.get(owner)?.get(property.name);
        if (edit === undefined) this.note(owner, property.name, before[at], now, property);
        else if (this.isSame(edit.kept, now, property)) column.put(entity, before[at]);
        else if (!this.isSame(keep(edit.to), now, property)) throw failures.editedTwice();
      });
  }

  private note(owner: object, name: string, old: unknown, to: unknown, model?: PropertyModel): void {
    // The client saw nothing of a new object, whatever its constructor has put there.
    const from = this.made.has(owner) ? null : old;
    const kept = this.keep(from, model);
    if (this.isSame(kept, to, model)) return;
    this.count++;
    this.cells.of(owner).set(name, { from, kept, to });
    for (const twin of model ? twinsOf(model) : []) {
      const held = from === null ? null : twin.held ? twin.held(owner) : (owner as Fields)[twin.name];
      getOrCreate(this.cells.of(owner), twin.name, () => ({
        from: held,
        kept: this.keep(held, twin),
        to: undefined,
      }));
    }
    // Another field may have a path into this value.
    if (model?.kind !== 'relation' && isPlainObject(from) && isPlainObject(to))
      for (const inner of Object.keys({ ...from, ...to })) this.note(to, inner, from[inner], to[inner]);
  }

  /** The edit of a column whose value another field has changed in place. */
  private editInside(owner: object, name: string, value: unknown): CellEdit | undefined {
    const row = isObject(value) ? this.graph.get(owner) : undefined;
    const columns = row ? rowPropertiesOf(row.model).columns : [];
    const at = columns.findIndex(({ path }) => path === name);
    const kept = row?.values[at];
    return at >= 0 && keptValue(kept) === value && !isAsKept(kept, value, columns[at].property)
      ? { from: value, kept, to: value }
      : undefined;
  }

  private keep(value: unknown, model: PropertyModel | undefined): unknown {
    return model?.kind === 'relation' ? value : keep(value);
  }

  private isSame(kept: unknown, value: unknown, model: PropertyModel | undefined): boolean {
    return model?.kind === 'relation' ? this.isSameItem(kept, value, model) : isAsKept(kept, value, model);
  }

  /** Whether two objects stand for one stored row, or for a new one that the body gives twice. */
  private isSameItem(one: unknown, other: unknown, relation: RelationModel | undefined): boolean {
    if (one === other || !isObject(one) || !isObject(other)) return one === other;
    if (relation === undefined) return isAsKept(keep(one), other, undefined);
    const [model, source] = [relation.related(), this.sourceOf(one)];
    if (source && !this.graph.get(one)) return isAsKept(keep(source), this.sourceOf(other), undefined);
    const [key, otherKey] = [one, other].map((it) => tokenOfKey(primaryKeyIn(it, model)));
    if ((key ?? otherKey) !== undefined) return key === otherKey;
    // What is left is a join row, or a row that a path has made.
    const { links, columns } = rowPropertiesOf(model);
    return (
      links.every((link) => this.isSameItem(link.valueIn(one), link.valueIn(other), link.property)) &&
      columns.every((column) => sameValue(column.valueIn(one), column.valueIn(other)))
    );
  }
}

/** The other properties that keep their value in the same column: a relation, and its foreign key. */
function twinsOf(property: PropertyModel): PropertyModel[] {
  const { properties } = property.holder;
  const link = property.kind === 'column' ? properties.get(property.foreignKeyOf as string) : property;
  if (link?.kind !== 'relation' || link.foreignKey?.length !== 1) return [];
  return [...properties.values()].filter(
    (it) => it !== property && (it === link || (it.kind === 'column' && it.foreignKeyOf === link.name)),
  );
}
