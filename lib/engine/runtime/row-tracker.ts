import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { TransferFailure } from '../../errors/transfer-failure.js';
import type { Plan } from '../../plan/plan.js';
import type { CellEdits } from './cell-edits.js';
import type { Change } from './changes.js';
import type { NamedKeys } from './row-moves.js';

/** How an entity was asked for. */
export interface Fetch {
  readonly retriever: object;
  readonly key: unknown;
  /** The failure if there had been none. */
  readonly missing: () => TransferFailure;
}

export interface PartialLink {
  readonly owner: object;
  readonly relation: RelationModel;
  readonly paths: readonly string[];
  readonly key: unknown;
  readonly creates: boolean;
  /** What the application's own retriever has found for the key, if the field has one. */
  readonly found: object | undefined;
  readonly missing: () => TransferFailure;
  /** Its entry in the change set, if one is kept. */
  changeTo(target: object): Change[];
}

/** Follows a write whose rows the repository is going to store, and so needs no guard against an ORM's own save. */
export interface RowTracker {
  readonly edits: CellEdits;
  /** Told of each object that a DTO is written into, and whether this call has made it. */
  wrote(target: object, dto: object, plan: Plan, isNew?: boolean): void;
  /** Whether a field's absence says nothing, as where it lies deeper than a read goes. */
  isLeftAlone(dto: object, field: string): boolean;
  /** Told of each entity that a retriever has given. */
  fetched(entity: object, how: Fetch): void;
  /** Stores a row that has just these values, unless another write is quicker, and gives its entity. */
  createMissing(model: EntityModel, paths: readonly string[], key: KeyValues): Promise<object>;
  /** Whether a key leaves out a part of a composite foreign key, by which the row itself then narrows the search. */
  isPartialKey(relation: RelationModel, paths: readonly string[]): boolean;
  /** Takes over setting such a link, once the other parts are known. */
  linkLater(link: PartialLink): void;
  /** The soft-deleted rows that a new item of a list brings back if it has their values at `paths`. Undefined where there can be none. */
  removedChildren(
    owner: object,
    list: RelationModel,
    paths: readonly string[],
  ): Promise<object[]> | undefined;
  /** For an item whose key matches none of the `siblings`: the row of another parent that it names, if any. */
  rowToMove(
    relation: RelationModel,
    key: NamedKeys,
    dto: object,
    siblings: readonly unknown[],
  ): object | undefined;
}
