import type { EntityMetadata, EntitySubscriberInterface } from 'typeorm';
import type { Journal } from '../../entity-model/orm-plugin.js';
import { dataSourceOf, type Holder, isEmbedded } from './metadata.js';
import { subscribe } from './own-subscribers.js';

// TypeORM leaves no mark on what it has loaded, so an entity counts as stored when it has its key.

/** The entities that had no key until a DTO brought one, and that have not been saved since. */
const unsaved = new WeakSet<object>();
/** The entities whose constructor makes a key, and those among their objects that are known to have a row. */
const keyedByConstructor = new WeakSet<EntityMetadata>();
const seenInDatabase = new WeakSet<object>();
/** The entity around each embedded object that a write has entered. */
const enclosing = new WeakMap<object, () => boolean>();

function noteRow(entity: object | undefined, metadata: EntityMetadata): void {
  if (entity !== undefined && keyedByConstructor.has(metadata)) seenInDatabase.add(entity);
}

function noteSave({ entity, metadata }: { entity?: object; metadata: EntityMetadata }): void {
  unsaved.delete(entity as object);
  noteRow(entity, metadata);
}

const saves: EntitySubscriberInterface<object> = { afterInsert: noteSave, afterUpdate: noteSave };
const loads: EntitySubscriberInterface<object> = {
  afterLoad: (entity, event) => event && noteRow(entity, event.metadata),
};

export function isStored(holder: Holder, owner: object): boolean {
  if (isEmbedded(holder)) return enclosing.get(owner)?.() ?? false;
  return holder.hasId(owner) && !unsaved.has(owner);
}

/** Stricter than `isStored`: a key that the constructor made proves nothing. */
export function hasRow(holder: Holder, owner: object): boolean {
  const doubtful = !isEmbedded(holder) && keyedByConstructor.has(holder) && !seenInDatabase.has(owner);
  return !doubtful && isStored(holder, owner);
}

export function watchKeyedByConstructor(metadata: EntityMetadata): void {
  keyedByConstructor.add(metadata);
  subscribe(dataSourceOf(metadata), loads);
  subscribe(dataSourceOf(metadata), saves);
}

/** Notes that an entity is about to get a part of its first key. */
export function noteFirstKey(holder: Holder, owner: object, journal: Journal): void {
  if (isEmbedded(holder) || holder.hasId(owner) || unsaved.has(owner)) return;
  subscribe(dataSourceOf(holder), saves);
  unsaved.add(owner);
  journal.onRollback(() => unsaved.delete(owner));
}

export function noteEnclosure(embedded: object, holder: Holder, owner: object): void {
  enclosing.set(embedded, () => isStored(holder, owner));
}
