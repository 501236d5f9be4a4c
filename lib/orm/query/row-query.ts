import type { KeyValues } from '../../entity-model/keys.js';
import type { VisibleRows } from '../fetch/visible-rows.js';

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
}

export interface RowQuery {
  readonly matches: readonly Match[];
  /** A further condition, in the ORM's own language. */
  readonly where?: unknown;
  readonly order?: readonly SortTerm[];
  /** Never comes without `take`. */
  readonly skip?: number | undefined;
  readonly take?: number | undefined;
  /** Whether the rows count that are soft-deleted, or that a filter of the ORM hides. */
  readonly withHidden?: boolean;
  /** What `rowFilter` shows of the related rows, both to load and to sort by. */
  readonly visible?: VisibleRows | undefined;
}
