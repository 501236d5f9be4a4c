import { Cascade, type Collection, type UnitOfWork, Utils } from '@mikro-orm/core';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import { rememberFlags, setItemsQuietly } from './collections.js';
import { entityIn, isEntity } from './entity-state.js';
import type { Prop } from './metadata.js';
import {
  accessorValuesOf,
  managerOf,
  metadataOfEntity,
  rememberKey,
  rememberManager,
  stateOf,
} from './private-parts.js';

/**
 * All that MikroORM changes when entities are linked or unlinked: both ends of the relation, the partners that they
 * leave, and what it means to insert and delete. Undoing through the setters would set off the same effects anew.
 */
export class LinkSnapshot {
  private readonly steps: (() => void)[] = [];
  private readonly copied = new Set<Collection<object>>();
  private readonly watched = new Set<object>();
  private readonly unit: UnitOfWork | undefined;

  /** A new entity has no entity manager, and gets that of whatever it is linked to. */
  constructor(entities: readonly object[]) {
    const managed = entities.find((entity) => isEntity(entity) && managerOf(entity));
    this.unit = managed && managerOf(managed)?.getUnitOfWork(false);
  }

  /** Keeps what linking or unlinking these two can change. */
  link(owner: object, prop: Prop, partner: object | undefined): this {
    const inverse = prop.inversedBy || prop.mappedBy;
    const former = entityIn(owner, prop.name);
    this.end(owner, prop.name, partner);
    if (!inverse) return this;
    if (former) this.end(former, inverse, owner);
    if (partner === undefined) return this;
    const rival = entityIn(partner, inverse);
    this.end(partner, inverse, owner);
    if (rival) this.end(rival, prop.name, partner);
    return this;
  }

  /** Keeps one property of an entity. */
  slot(entity: object, name: string): this {
    const old = (entity as Fields)[name];
    this.steps.push(
      rememberProperties(entity, [name]),
      rememberProperties(accessorValuesOf(entity), [name]),
      rememberKey(entity),
      // An accessor of the entity's own keeps the value somewhere else.
      () => void ((entity as Fields)[name] === old || Reflect.set(entity, name, old)),
    );
    return this;
  }

  /** Keeps the whole content of a collection. */
  content(collection: Collection<object>): this {
    if (this.copied.has(collection)) return this;
    this.copied.add(collection);
    const items = collection.getItems(false);
    this.steps.push(() => setItemsQuietly(collection, items), rememberFlags(collection));
    return this;
  }

  /** Keeps what the next flush is to do with an entity, and with those that would be deleted with it. */
  schedule(entity: object): this {
    const { unit } = this;
    if (unit === undefined || this.watched.has(entity)) return this;
    this.watched.add(entity);
    const state = stateOf(entity);
    const stacks: Set<object>[] = [
      unit.getOrphanRemoveStack(),
      unit.getPersistStack(),
      unit.getRemoveStack(),
    ];
    const before = stacks.map((stack) => stack.has(entity));
    const unknown = !state.isManaged() && !before.includes(true);
    const restoreManager = rememberManager(entity);
    this.steps.push(() => {
      if (unknown && unit.getPersistStack().has(entity) && state.hasPrimaryKey())
        unit.getIdentityMap().delete(entity);
      stacks.forEach((stack, index) => stack[before[index] ? 'add' : 'delete'](entity));
      restoreManager();
    });
    for (const { name, orphanRemoval, cascade } of metadataOfEntity(entity).relations as Prop[]) {
      if (!orphanRemoval && !cascade?.includes(Cascade.ALL)) continue;
      for (const dependent of entitiesIn(entity, name)) this.schedule(dependent);
    }
    return this;
  }

  readonly restore = (): void => {
    for (const step of this.steps) step();
  };

  private end(entity: object, name: string, partner: object | undefined): void {
    const held = (entity as Fields)[name];
    if (!Utils.isCollection<object>(held)) return void this.slot(entity, name).schedule(entity);
    if (partner === undefined || this.copied.has(held)) return;
    if (held.contains(partner, false)) return void this.content(held);
    // Copying a collection for each item that joins it would take quadratic time.
    this.steps.push(() => held.removeWithoutPropagation(partner), rememberFlags(held));
  }
}

function entitiesIn(owner: object, name: string): object[] {
  const held = (owner as Fields)[name];
  if (Utils.isCollection<object>(held)) return held.getItems(false);
  const entity = entityIn(owner, name);
  return entity ? [entity] : [];
}
