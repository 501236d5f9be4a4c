import type { RelationModel } from '../../entity-model/entity-model.js';
import type { NamedKeys } from '../../entity-model/row-moves.js';
import type { Plan } from '../../plan/plan.js';

/** The key, among a call's options, under which `DtoRepository` says what it needs of the call. */
export const FOR_REPOSITORY = Symbol.for('nestjs-geda.repository-call');

export interface RepositoryCall {
  /** Set on a write. */
  readonly rows?: RowPolicy;
  /** Set on the read of a recursive DTO: how often a DTO may come back. */
  readonly depth?: number;
}

/** Follows a write whose rows the repository is going to store, and so needs no guard against an ORM's own save. */
export interface RowPolicy {
  /** Told of each object that a DTO is written into. */
  wrote(target: object, dto: object, plan: Plan): void;
  /** Told of each entity that a retriever has given. */
  fetched(entity: object): void;
  /**
   * Told of each link that a body sets on a stored row. A body may reach one row twice, so this gives a test of
   * whether no later field has set the link while the related entity was being fetched.
   */
  linking(owner: object, relation: string): () => boolean;
  /** For an item whose key matches none of the `siblings`: the row of another parent that it names, if any. */
  claim(
    relation: RelationModel,
    key: NamedKeys,
    dto: object,
    siblings: readonly unknown[],
  ): object | undefined;
}
