import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import { inChunks } from '../../reflection/lists.js';
import type { JoinChange } from '../changes/row-changes.js';
import { COMPOSITE_CHUNK } from '../query/query-limits.js';
import type { Tables } from './tables.js';

/** Adds and removes the rows of the join tables that an ORM hides behind its many-to-many relations. */
export class JoinRowWriter {
  constructor(
    private readonly tables: Tables,
    private readonly valuesOf: (entity: object, model: EntityModel, cells: readonly string[]) => KeyValues,
  ) {}

  async remove({ relation, owner, removed }: JoinChange): Promise<void> {
    const { joinTables } = this.tables;
    if (removed === 'all') return joinTables?.delete(relation, this.ownKey(relation, owner));
    for (const some of inChunks(removed, COMPOSITE_CHUNK))
      await joinTables?.delete(relation, this.ownKey(relation, owner), this.otherKeys(relation, some));
  }

  async add({ relation, owner, added }: JoinChange): Promise<void> {
    for (const some of inChunks(added, COMPOSITE_CHUNK)) {
      const own = this.ownKey(relation, owner);
      await this.tables.joinTables?.insert(
        relation,
        this.otherKeys(relation, some).map((other) => [own, other]),
      );
    }
  }

  private ownKey(relation: RelationModel, owner: object): KeyValues {
    return this.valuesOf(owner, relation.holder, this.tables.join(relation).own);
  }

  private otherKeys(relation: RelationModel, entities: readonly object[]): KeyValues[] {
    const { other } = this.tables.join(relation);
    return entities.map((entity) => this.valuesOf(entity, relation.related(), other));
  }
}
