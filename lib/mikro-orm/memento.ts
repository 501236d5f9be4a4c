import { Cascade, type Collection, helper, Reference, Utils } from '@mikro-orm/core';
import { rememberProperties } from '../adapters/remember.js';
import type { Fields } from '../reflection/classes.js';
import { itemSetOf, setItemsQuietly } from './collections.js';
import type { Prop } from './metadata.js';

/**
 * All that MikroORM changes when entities are linked or unlinked: both ends of the relation, the partners that they
 * leave, and the orphans that it means to delete. Undoing through the setters would set off the same effects anew.
 */
export class Memento {
  private readonly steps: (() => void)[] = [];
  private readonly copied = new Set<Collection<object>>();
  private readonly watched = new Set<object>();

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
    const state = helper(entity);
    const old = (entity as Fields)[name];
    this.steps.push(
      rememberProperties(entity, [name]),
      rememberProperties(state.__data, [name]),
      rememberProperties(state, ['__touched', '__pk']),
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

  /** Keeps whether an entity, and those that would be deleted with it, are due to be removed as orphans. */
  orphanhood(entity: object): this {
    if (this.watched.has(entity)) return this;
    this.watched.add(entity);
    const state = helper(entity);
    const orphans = (): Set<object> | undefined => state.__em?.getUnitOfWork().getOrphanRemoveStack();
    const doomed = orphans()?.has(entity) === true;
    const restoreManager = rememberProperties(state, ['__em']);
    this.steps.push(() => {
      orphans()?.[doomed ? 'add' : 'delete'](entity);
      restoreManager();
    });
    for (const { name, orphanRemoval, cascade } of state.__meta.relations as Prop[]) {
      if (!orphanRemoval && !cascade?.includes(Cascade.ALL)) continue;
      for (const dependent of entitiesIn(entity, name)) this.orphanhood(dependent);
    }
    return this;
  }

  readonly restore = (): void => {
    for (const step of this.steps) step();
  };

  private end(entity: object, name: string, partner: object | undefined): void {
    const held = (entity as Fields)[name];
    if (!Utils.isCollection<object>(held)) return void this.slot(entity, name).orphanhood(entity);
    if (partner === undefined || this.copied.has(held)) return;
    if (held.contains(partner, false)) return void this.content(held);
    // Copying a collection for each item that joins it would take quadratic time.
    this.steps.push(() => {
      if (itemSetOf(held).delete(partner)) delete held[itemSetOf(held).size];
    }, rememberFlags(held));
  }
}

/** The entity that a to-one relation holds, whether loaded or not. */
export function entityIn(owner: object, name: string): object | undefined {
  const value: unknown = Reference.unwrapReference((owner as Fields)[name] as object);
  return Utils.isEntity<object>(value) ? value : undefined;
}

function entitiesIn(owner: object, name: string): object[] {
  const held = (owner as Fields)[name];
  if (Utils.isCollection<object>(held)) return held.getItems(false);
  const entity = entityIn(owner, name);
  return entity ? [entity] : [];
}

function rememberFlags(collection: object): () => void {
  return rememberProperties(collection, ['dirty', '_count']);
}
