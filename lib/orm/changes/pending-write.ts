import type { EntityModel } from '../../entity-model/entity-model.js';
import type { Match, VisibleRows } from '../query/row-query.js';
import type { ColumnSelection } from '../select/column-selection.js';
import type { Comparison, TopRow } from './compare-graph.js';
import type { RowInquiry } from './row-inquiry.js';

/** One write, between its mapping and its statements. */
export interface PendingWrite extends Comparison {
  readonly tops: readonly TopRow[];
  readonly model: EntityModel;
  /** Set where the rows at the top are deleted, each by a statement of its own or in batches. */
  readonly deletes?: 'singly' | 'inBatches' | undefined;
  readonly session: RowInquiry;
  /** Gives an empty selection, for a read or for a write. */
  readonly select: (model: EntityModel, writes: boolean) => ColumnSelection;
  readonly visible: VisibleRows | undefined;
  /** What the call's key demands besides the primary key, such as an owner. */
  readonly furtherMatches: readonly Match[];
  /** The keys that links may name, as far as the database has been asked. */
  readonly checkedKeys: Set<string>;
}
