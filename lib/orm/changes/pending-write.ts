import type { EntityModel } from '../../entity-model/entity-model.js';
import type { Match, VisibleRows } from '../query/row-query.js';
import type { ColumnSelection } from '../select/column-selection.js';
import type { Comparison } from './compare-graph.js';
import type { RowInquiry } from './row-inquiry.js';
import type { StoredRow } from './stored-graph.js';

/** One write, between its mapping and its statements. */
export interface PendingWrite extends Comparison {
  readonly root: object;
  readonly model: EntityModel;
  readonly stored: StoredRow | undefined;
  readonly session: RowInquiry;
  /** Gives an empty selection, for a read or for a write. */
  readonly select: (model: EntityModel, writes: boolean) => ColumnSelection;
  readonly visible: VisibleRows | undefined;
  /** What the call's key demands besides the primary key, such as an owner. */
  readonly furtherMatches: readonly Match[];
  /** The keys that links may name, as far as the database has been asked. */
  readonly checkedKeys: Set<string>;
}
