import { Reference, Utils } from '@mikro-orm/core';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import { loadedPropertiesOf, metadataOfEntity, snapshotOf, stateOf, wasInserted } from './private-parts.js';

export function isEntity(value: unknown): value is object {
  return Utils.isEntity<object>(value);
}

/** The entity that a to-one relation holds, whether loaded or not. */
export function entityIn(owner: object, name: string): object | undefined {
  const value: unknown = Reference.unwrapReference((owner as Fields)[name] as object);
  return isEntity(value) ? value : undefined;
}

/** The entity around each embedded object that a write has entered. */
const enclosing = new WeakMap<object, object>();

export function noteEnclosure(owner: Fields, name: string): void {
  const embedded = owner[name];
  if (isObject(embedded)) enclosing.set(embedded, enclosing.get(owner) ?? owner);
}

/** Whether an undefined property may have a stored value. After an insert, it is one that was never set. */
export function wasLeftOut(
  owner: object,
  { name, fieldNames }: { name: string; fieldNames?: string[] },
): boolean {
  const entity = enclosing.get(owner) ?? owner;
  if (!isEntity(entity) || metadataOfEntity(entity).embeddable) return false;
  if (!stateOf(entity).isInitialized()) return true;
  if (snapshotOf(entity) === undefined || wasInserted(entity)) return false;
  if (entity === owner) return !loadedPropertiesOf(entity).has(name);
  const loaded = [...loadedPropertiesOf(entity)];
  return !loaded.some((it) => it.endsWith(`_${name}`) || it.endsWith(`_${fieldNames?.[0]}`));
}
