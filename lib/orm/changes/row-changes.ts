import type {
  ColumnModel,
  EmbeddedModel,
  EntityModel,
  RelationModel,
} from '../../entity-model/entity-model.js';
import { type ColumnWriter, valueBy } from '../../entity-model/foreign-keys.js';
import { keyPartIn, looseToken } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty, setInStep } from '../../entity-model/row-properties.js';
import { isObject } from '../../reflection/values.js';
import { keptValue } from './kept-value.js';
import type { StoredRow } from './stored-graph.js';

/** What is to become of one row. Without `stored`, it is new. */
export class RowWrite {
  /** The columns to store, with their values. */
  readonly columns = new Map<RowProperty<ColumnModel | EmbeddedModel>, unknown>();
  /** The foreign keys to store, each with the entity that it is to point at. */
  readonly links = new Map<RowProperty<RelationModel>, object | null>();
  /** The parent's link where it stays as it is, whatever the entity itself says by now. */
  readonly keptLinks = new Map<RowProperty<RelationModel>, object>();
  /** Set where the row is updated although none of its columns has changed. */
  touched = false;
  /** Set for a row that the call itself is about. */
  isTop = false;
  /** The version that the row has, and is to get, where it has one and changes. */
  version:
    { readonly column: RowProperty<ColumnModel>; readonly from: unknown; readonly to: unknown } | undefined =
    undefined;

  constructor(
    readonly entity: object,
    readonly model: EntityModel,
    readonly stored: StoredRow | undefined,
    /** The row, and its relation, through which this one was first reached. */
    readonly via: { readonly row: RowWrite; readonly path: string } | undefined,
  ) {}

  /** What one of a column's writers is going to store in it. Undefined if it stores nothing. */
  writtenBy({ member, part }: ColumnWriter): unknown {
    if (part === undefined) return this.columns.get(member);
    const target = this.links.get(member);
    // A composite key may lose its link and keep a part.
    if (target === null) return member.property.foreignKey?.length === 1 ? null : undefined;
    return target && keyPartIn(target, member.property.related(), part);
  }

  /** The value that a column has after the write, as far as some of its writers tell. */
  valueBy(writers: readonly ColumnWriter[]): unknown {
    const formerly = ({ member, part }: ColumnWriter): unknown => {
      const linked =
        part &&
        !this.links.has(member) &&
        this.stored?.linked[rowPropertiesOf(this.model).links.indexOf(member)];
      return part && isObject(linked) ? keyPartIn(linked, member.property.related(), part) : undefined;
    };
    return [
      ...writers
        .toSorted((one, other) => Number(!one.part) - Number(!other.part))
        .map((it) => this.writtenBy(it)),
      ...writers.map((it) => valueBy(it, this.entity)),
      ...writers.map(formerly),
    ].find((value) => value !== undefined);
  }

  /** Deletes the row softly, or with null brings it back. */
  setDeletion(time: Date | null): void {
    const column = rowPropertiesOf(this.model).byPath.get(
      this.model.softDelete as string,
    ) as RowProperty<ColumnModel>;
    setInStep(column, this.entity, time);
    this.columns.set(column, column.valueIn(this.entity));
  }

  get isChanged(): boolean {
    return this.stored === undefined || this.touched || this.columns.size + this.links.size > 0;
  }
}

export interface Removal {
  readonly row: StoredRow;
  readonly softly: boolean;
  /** Set for the one row that a call is about. */
  readonly isTop?: boolean;
}

/** The rows of a join table that one owner gains and loses. */
export interface JoinChange {
  readonly relation: RelationModel;
  readonly owner: object;
  readonly added: readonly object[];
  /** With `'all'`, the owner is about to be deleted. */
  readonly removed: readonly object[] | 'all';
}

/** All that one write does to the database. */
export interface RowChanges {
  /** Every row that the write may change, by its entity. */
  readonly rows: ReadonlyMap<object, RowWrite>;
  /** A row comes before the one that it depends on. */
  readonly removals: readonly Removal[];
  readonly joins: readonly JoinChange[];
}

export function hasChanges({ rows, removals, joins }: RowChanges): boolean {
  return removals.length + joins.length > 0 || [...rows.values()].some(({ isChanged }) => isChanged);
}

/** The child's own relation to the parent whose list it is in. */
export function linkBackOf({ inverse }: RelationModel, child: EntityModel): RowProperty<RelationModel> {
  return rowPropertiesOf(child).byPath.get(inverse as string) as RowProperty<RelationModel>;
}

/** Whether a child that leaves its parent is deleted. Otherwise it is unlinked. */
export function diesAsOrphan({ dependent, orphans }: RelationModel): boolean {
  return dependent || orphans === 'delete' || orphans === 'soft-delete';
}

/** Gives a test for the stored rows that may point at a removed one until they are updated. */
export function holdingRemoved({ removals }: RowChanges): (row: RowWrite) => boolean {
  const deleted = removals.filter(({ softly }) => !softly).map(({ row }) => row);
  const tables = new Set(deleted.map(({ model }) => model.table));
  const keys = new Set(deleted.flatMap(({ key }) => key.map(looseToken)));
  return ({ stored, links, columns }) => {
    if (stored === undefined || deleted.length === 0) return false;
    // A foreign key of which the ORM knows nothing shows only by its value.
    const heldKey = (column: RowProperty<ColumnModel | EmbeddedModel>): boolean =>
      keys.has(looseToken(keptValue(stored.values[rowPropertiesOf(stored.model).columns.indexOf(column)])));
    return (
      [...links.keys()].some(({ property }) => tables.has(property.related().table)) ||
      [...columns.keys()].some(heldKey)
    );
  };
}
