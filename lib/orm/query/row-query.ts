import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn, type KeyValues } from '../../entity-model/keys.js';
import type { RowProperty } from '../../entity-model/row-properties.js';
import type { ColumnSelection } from '../select/column-selection.js';
import type { Condition } from './condition.js';

// Which rows a query asks for, in terms that no ORM has a part in.

/**
 * A row has one of `keys` as its values at `paths`. A relation stands for its foreign key, and a null for IS NULL.
 * A single path may lead through foreign keys.
 */
export interface Match {
  readonly paths: readonly string[];
  readonly keys: readonly KeyValues[];
}

/** A dotted path through embedded objects and to-one relations, to a column or a foreign key. */
export interface SortTerm {
  readonly path: string;
  readonly descending: boolean;
  /** Undefined leaves that to the database, or says that there are none. */
  readonly nulls?: 'first' | 'last' | undefined;
}

export interface RowQuery {
  readonly matches: readonly Match[];
  readonly condition?: Condition | undefined;
  /** A further condition, in the ORM's own language. */
  readonly where?: unknown;
  /** Set where a `where` that turns out to be no condition has to be refused. */
  readonly needsWhere?: boolean;
  readonly order?: readonly SortTerm[];
  /** Never comes without `take`. */
  readonly skip?: number | undefined;
  readonly take?: number | undefined;
  /** Whether the rows count that are soft-deleted, or that a filter of the ORM hides. `'deleted'` is the first alone. */
  readonly withHidden?: boolean | 'deleted';
  /** What `rowFilter` shows of the related rows, both to load and to sort by. */
  readonly visible?: VisibleRows | undefined;
}

/** What `rowFilter` lets one call see, at any depth. */
export interface VisibleRows {
  /** The values that a row must have, by the entity's paths. */
  demanded(model: EntityModel): ReadonlyMap<string, unknown>;
  isFiltered(model: EntityModel): boolean;
  /** Undefined stands for conditions that no row meets. */
  matches(model: EntityModel): Match[] | undefined;
  /** Whether a part of a selection has to be asked for with conditions. A link's own key hides nothing. */
  narrows(below: ColumnSelection): boolean;
}

export function notDeleted({ softDelete }: EntityModel): Match[] {
  return softDelete === undefined ? [] : [{ paths: [softDelete], keys: [[null]] }];
}

/** For an ORM that does not leave out the soft-deleted rows by itself. */
export function withoutDeleted<Query extends RowQuery>(model: EntityModel, query: Query): Query {
  return query.withHidden ? query : { ...query, matches: [...query.matches, ...notDeleted(model)] };
}

/** The rows whose link points at one of some entities. */
export function pointingAt(
  { path, property }: RowProperty<RelationModel>,
  targets: readonly object[],
): Match {
  const parts = property.foreignKey ?? [];
  return {
    paths:
      parts.length === 1 ? [path] : (property.foreignKeyColumns ?? parts.map((part) => `${path}.${part}`)),
    keys: targets.map((target) => parts.map((part) => keyPartIn(target, property.related(), part))),
  };
}
