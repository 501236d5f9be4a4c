import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { RelationSet } from '../../entity-model/relation-set.js';
import type { ItemCounter } from '../fetch/count-items.js';
import type { RowQuery } from '../query/row-query.js';
import type { ColumnSelection } from '../select/column-selection.js';

/** What working out a write's changes has to ask the database. */
export interface RowInquiry {
  /** Gives entities that show the rows as they are now. */
  read(selection: ColumnSelection, query: RowQuery): Promise<object[]>;
  /** Gives entities to write into. Their rows are locked, as are those behind the relations that are `edited`. */
  load(selection: ColumnSelection, query: RowQuery, edited: RelationSet): Promise<object[]>;
  /** Gives entities for a write to link to. */
  loadToLink(selection: ColumnSelection, query: RowQuery): Promise<object[]>;
  count(model: EntityModel, query: RowQuery): Promise<number>;
  readonly itemCounter: ItemCounter;
  /** Every row whose foreign key points at one of the parents, hidden or not. */
  childrenOf(relation: RelationModel, parents: readonly object[]): Promise<object[]>;
  /** Those of some entities that a many-to-many relation links an owner to. */
  linkedAmong(relation: RelationModel, owner: object, targets: readonly object[]): Promise<object[]>;
  /** The primary key of an entity that was loaded or saved. */
  keyOf(entity: object, model: EntityModel): KeyValues;
}
