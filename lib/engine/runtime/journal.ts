import type { Property } from '../../plan/property.js';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isObject } from '../../reflection/values.js';
import { type Call, Undo } from './call.js';
import { heldBy, snapshot, watch } from './snapshot.js';

/** Stands in the journal for a property that did not exist. */
export const ABSENT = Symbol('absent');

/** Journals the whole content of a container that is about to change. */
export function rememberContent(call: Call, container: object): void {
  call.onRollback(snapshot(container));
}

/** Sets a property. `fresh` says that the owner was made by this call, so that there is nothing to undo. */
export function assign(
  property: Property,
  owner: object,
  old: unknown,
  given: unknown,
  call: Call,
  fresh: boolean,
): void {
  const { name, storage, orm } = property;
  // The null of a hidden link is no ordinary one, and assigning null would not bring it back.
  if (old === null && orm?.hidesLink !== undefined) call.onRollback(rememberProperties(owner, [name]));
  const value = orm?.beforeSet ? orm.beforeSet(owner, given, call) : given;
  if (orm?.remember !== undefined) {
    // Linking a new entity can still change the stored one at the other end.
    call.onRollback(orm.remember(owner, value == null ? [] : [value]));
  } else if (storage === 'accessor' && (!fresh || isObject(value))) {
    return callSetter(property, owner, old, value, call, fresh);
  } else if (fresh) {
    // Nothing to undo.
  } else if (storage !== 'data') {
    rememberContent(call, owner);
  } else {
    const held = orm?.showsKey ? (owner as Fields)[name] : old;
    call.undo = new Undo(call.undo, owner, name, held === undefined && !(name in owner) ? ABSENT : held);
  }
  try {
    property.set(owner, value);
  } catch (error) {
    if (!isGetterOnly(owner, name)) throw error;
  }
}

/** A getter defined on the object itself is invisible to the plan, and makes the binding one-way all the same. */
export function isGetterOnly(owner: object, name: string): boolean {
  const own = Object.getOwnPropertyDescriptor(owner, name);
  return own?.get !== undefined && own.set === undefined;
}

/**
 * A setter may transform its value, touch other fields, or throw halfway, so calling it again is no true undo.
 * What it changed is restored directly; it gets the old value only for state that cannot be seen from outside.
 */
function callSetter(
  property: Property,
  owner: object,
  old: unknown,
  value: unknown,
  call: Call,
  fresh: boolean,
): void {
  // The value may be a stored entity, which the setter links back to its owner.
  const stopOwn = watch(fresh ? [] : [owner]);
  const stopOthers = watch([...(fresh ? [] : heldBy(owner)), value, ...heldBy(value)]);
  try {
    property.set(owner, value);
  } finally {
    const [restoreOwn, restoreOthers] = [stopOwn(), stopOthers()];
    call.onRollback(() => {
      restoreOwn();
      try {
        if (!fresh && property.readable && property.get(owner) !== old) property.set(owner, old);
      } finally {
        restoreOwn();
        restoreOthers();
      }
    });
  }
}

export function rollBack(call: Call): void {
  for (let undo = call.undo; undo !== undefined; undo = undo.previous) {
    const { target, key, old } = undo;
    try {
      if (key === undefined) (old as () => void)();
      else if (old === ABSENT) delete (target as Fields)[key];
      else if ((target as Fields)[key] !== old) (target as Fields)[key] = old;
    } catch {
      // Whatever refuses its old value must not keep the rest from being restored, nor hide the first error.
    }
  }
  call.undo = undefined;
}
