import { type helper, Reference, Utils, wrap } from '@mikro-orm/core';
import { ormErrors } from '../../errors/orm-messages.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';

type State = ReturnType<typeof helper<Fields>>;

/** No public method says which properties were loaded, or changes a relation without propagating the change. */
const RELIED_ON = ['__data', '__initialized', '__loadedProperties', '__serializationContext'];

let checked = false;

/** What MikroORM records about an entity. */
export function stateOf(entity: object): State {
  const state = wrap(entity as Fields, true);
  if (checked) return state;
  const gone = RELIED_ON.find((field) => !(field in state));
  if (gone !== undefined) throw ormErrors.unsupportedVersion('MikroORM', `the field ${gone} of an entity`);
  checked = true;
  return state;
}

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
  if (!isEntity(entity) || stateOf(entity).__meta.embeddable) return false;
  const state = stateOf(entity);
  if (!state.__initialized) return true;
  const inserted = state.__populated && state.__serializationContext.fields === undefined;
  if (state.__originalEntityData === undefined || inserted) return false;
  if (entity === owner) return !state.__loadedProperties.has(name);
  const loaded = [...state.__loadedProperties];
  return !loaded.some((it) => it.endsWith(`_${name}`) || it.endsWith(`_${fieldNames?.[0]}`));
}
