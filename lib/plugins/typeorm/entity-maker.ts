import type { EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import type { EntityModel, PropertyModel, RelationModel } from '../../entity-model/entity-model.js';
import { type KeyValues, textOfKey } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { cellsOf, valuesIn } from '../../orm/tables/cells.js';
import type { Cells, EntityMaker, RowEvent } from '../../orm/tables/tables.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { findMember } from '../../reflection/members.js';
import { nestedRecord } from '../../reflection/values.js';
import { columnAt, joinOf, metadataFor, metadataIn, relationFor } from './cells.js';
import { describeEntity, listensTo } from './describe-entity.js';
import { createOwner } from './helper-columns.js';
import { hideLink } from './loaded-links.js';
import { type Column, dataSourceOf, type Relation, slotOf } from './metadata.js';
import { applicationSubscribers } from './own-subscribers.js';
import { broadcast } from './private-parts.js';

type Setter = (entity: object, value: unknown) => void;

const setters = new WeakMap<EntityModel, Map<string, Setter | null>>();
const presets = new WeakMap<EntityModel, readonly RowProperty[]>();

/** Makes entities as TypeORM's own queries do, and tells its listeners and subscribers what its `save` would. */
export class TypeOrmEntities implements EntityMaker {
  constructor(private readonly manager: EntityManager) {}

  create(declared: EntityModel, row: Cells): ReturnType<EntityMaker['create']> {
    const base = metadataFor(declared);
    const kind = base.discriminatorColumn && row[base.discriminatorColumn.propertyPath];
    const metadata =
      base.childEntityMetadatas.find(
        (it) => kind !== undefined && it.discriminatorValue === textOfKey(kind),
      ) ?? base;
    const model = metadata === base ? declared : describeEntity(metadata);
    const { manager } = this;
    const entity = metadataIn(manager, model).create(manager.queryRunner, {
      fromDeserializer: true,
    }) as object;
    // What the constructor has put there is not what the row has.
    for (const member of presetsOf(model)) {
      const { property } = member;
      const owner = member.ownerIn(entity);
      if (owner)
        owner[property.kind === 'relation' ? slotOf(relationFor(property)) : property.name] = undefined;
    }
    return { entity, model };
  }

  fill(entity: object, model: EntityModel, row: Cells): void {
    const known = getOrCreate(setters, model, () => new Map<string, Setter | null>());
    for (const cell in row)
      getOrCreate(known, cell, () => setterOf(metadataFor(model), cell))?.(entity, row[cell]);
  }

  attach(
    entity: object,
    { property }: RowProperty<RelationModel>,
    held: unknown,
    hiddenKey?: KeyValues,
  ): void {
    const relation = relationFor(property);
    const owner = createOwner(entity, relation);
    if (hiddenKey === undefined) owner[slotOf(relation)] = held;
    else hideLink(owner, relation, cellsOf(property.foreignKey ?? [], hiddenKey));
    for (const id of relation.entityMetadata.relationIds) {
      if (id.relation !== relation) continue;
      if (hiddenKey === undefined && held !== null) id.setValue(entity);
      else (entity as Fields)[id.propertyName] = hiddenKey?.[0] ?? null;
    }
  }

  /** TypeORM's own broadcast would follow the relations, also to the entities that only stand for a key. */
  async loaded(model: EntityModel, entities: readonly object[]): Promise<void> {
    const metadata = metadataIn(this.manager, model);
    const dataSource = dataSourceOf(metadata);
    const subscribers = applicationSubscribers(dataSource).filter(
      (it) => 'afterLoad' in it && listensTo(it, metadata.target),
    );
    if (subscribers.length + metadata.afterLoadListeners.length === 0) return;
    const { queryRunner = dataSource.createQueryRunner(dataSource.defaultReplicationModeForReads()) } =
      this.manager;
    const event = { dataSource, connection: dataSource, manager: queryRunner.manager, queryRunner, metadata };
    try {
      await Promise.all(
        entities.flatMap((entity): unknown[] => [
          ...metadata.afterLoadListeners.map(
            (listener): unknown => listener.isAllowed(entity) && listener.execute(entity),
          ),
          ...subscribers.map((subscriber) => subscriber.afterLoad?.(entity, { ...event, entity })),
        ]),
      );
    } finally {
      if (queryRunner !== this.manager.queryRunner) await queryRunner.release();
    }
  }

  async announce(moment: 'before' | 'after', events: readonly RowEvent[]): Promise<boolean> {
    const { subscribers } = dataSourceOf(this.manager);
    if (subscribers.length === 0 && events.every(({ model }) => metadataFor(model).listeners.length === 0))
      return false;
    const when = moment === 'before' ? 'Before' : 'After';
    return broadcast(this.manager.queryRunner as QueryRunner, (broadcaster, heard) => {
      for (const { kind, entity, model, stored, changed } of events) {
        const metadata = metadataIn(this.manager, model);
        const key = metadata.getEntityIdMap(entity);
        const old = stored && model.listeners().onSave ? this.entityAsStored(model, stored) : undefined;
        const isChanged = ({ propertyPath }: Column | Relation): boolean => changed.includes(propertyPath);
        const parts = [metadata.columns.filter(isChanged), metadata.relations.filter(isChanged)] as const;
        if (kind === 'Insert' && when === 'Before')
          broadcaster.broadcastBeforeInsertEvent(heard, metadata, entity);
        else if (kind === 'Insert') broadcaster.broadcastAfterInsertEvent(heard, metadata, entity, key);
        else if (kind === 'Update')
          broadcaster[`broadcast${when}UpdateEvent`](heard, metadata, entity, old, ...parts);
        else broadcaster[`broadcast${when}${kind}Event`](heard, metadata, entity, old, key);
      }
    });
  }

  private entityAsStored(declared: EntityModel, row: Cells): object {
    const { entity, model } = this.create(declared, row);
    this.fill(entity, model, row);
    for (const link of rowPropertiesOf(model).links) {
      const { own, other } = joinOf(link.property);
      const key = valuesIn(row, own);
      if (!key.includes(undefined))
        this.attach(entity, link, key.includes(null) ? null : nestedRecord(other, key));
    }
    return entity;
  }
}

function presetsOf(model: EntityModel): readonly RowProperty[] {
  return getOrCreate(presets, model, () =>
    [...rowPropertiesOf(model).byPath.values()].filter(
      ({ property }) => property.hasInitialValue && property.kind !== 'embedded' && isData(property),
    ),
  );
}

/** An accessor keeps its value elsewhere, and may not take undefined. A lazy relation has a field of TypeORM's own. */
function isData({ holder, name, kind }: PropertyModel): boolean {
  return kind === 'relation' || holder.classes.every((type) => findMember(type, name) === undefined);
}

/** Null for a cell that the entity has no property for: a bare foreign key, or a column of another subclass. */
function setterOf(metadata: EntityMetadata, cell: string): Setter | null {
  const column = columnAt(metadata, cell);
  if (
    column === undefined ||
    column.isVirtual ||
    column.relationMetadata?.propertyName === column.propertyName
  )
    return null;
  if (metadata.childEntityMetadatas.some(({ target }) => target === column.target)) return null;
  const { propertyName, embeddedMetadata } = column;
  if (embeddedMetadata) return (entity, value) => void (createOwner(entity, column)[propertyName] = value);
  return (entity, value) => void ((entity as Fields)[propertyName] = value);
}
