import type { KeyValues } from '../../entity-model/keys.js';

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
  /** Whether soft-deleted and filtered rows count. */
  readonly withHidden?: boolean;
}
