import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { RowQuery } from '../query/row-query.js';

/** What working out a write's changes has to ask the database. */
export interface RowInquiry {
  count(model: EntityModel, query: RowQuery): Promise<number>;
  /** Every row whose foreign key points at one of the parents, hidden or not. */
  childrenOf(relation: RelationModel, parents: readonly object[]): Promise<object[]>;
  /** The primary key of an entity that was loaded or saved. */
  keyOf(entity: object, model: EntityModel): KeyValues;
}
