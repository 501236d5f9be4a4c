import type { Property } from '../plan/property.js';
import type { Fields } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';
import type { Run } from './run.js';
import { heldBy, snapshot, watch } from './snapshot.js';

/** The undo journal is a list, newest first. With no `key`, `old` is a function that undoes the step. */
export interface Undo {
  readonly previous: Undo | undefined;
  readonly target: object | undefined;
  readonly key: string | undefined;
  readonly old: unknown;
}

/** Stands in the journal for a property that did not exist. */
export const ABSENT = Symbol('absent');

export function onRollback(run: Run, undo: () => void): void {
  run.undo = { previous: run.undo, target: undefined, key: undefined, old: undo };
}

/** Journals the whole content of a container that is about to change. */
export function rememberContent(run: Run, container: object): void {
  onRollback(run, snapshot(container));
}

/** Sets a property. `fresh` says that the owner was made by this call, so that there is nothing to undo. */
export function assign(
  property: Property,
  owner: object,
  old: unknown,
  given: unknown,
  run: Run,
  fresh: boolean,
): void {
  const { name, storage, orm } = property;
  const value = orm?.beforeSet ? orm.beforeSet(owner, given, run.onRollback) : given;
  if (orm?.remember !== undefined) {
    // Linking a new entity can still change the stored one at the other end.
    onRollback(run, orm.remember(owner, value == null ? [] : [value]));
  } else if (storage === 'accessor' && (!fresh || isObject(value))) {
    return callSetter(property, owner, old, value, run, fresh);
  } else if (fresh) {
    // Nothing to undo.
  } else if (storage !== 'data') {
    rememberContent(run, owner);
  } else {
    run.undo = {
      previous: run.undo,
      target: owner,
      key: name,
      old: old === undefined && !(name in owner) ? ABSENT : old,
    };
  }
  try {
    property.set(owner, value);
  } catch (error) {
    rethrowUnlessGetterOnly(owner, name, error);
  }
}

/** A getter defined on the object itself is invisible to the plan, and makes the binding one-way all the same. */
export function rethrowUnlessGetterOnly(owner: object, name: string, error: unknown): void {
  const own = Object.getOwnPropertyDescriptor(owner, name);
  if (own?.get === undefined || own.set !== undefined) throw error;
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
  run: Run,
  fresh: boolean,
): void {
  // The value may be a stored entity, which the setter links back to its owner.
  const stopOwn = watch(fresh ? [] : [owner]);
  const stopOthers = watch([...(fresh ? [] : heldBy(owner)), value, ...heldBy(value)]);
  try {
    property.set(owner, value);
  } finally {
    const [restoreOwn, restoreOthers] = [stopOwn(), stopOthers()];
    onRollback(run, () => {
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

export function rollBack(run: Run): void {
  for (let undo = run.undo; undo !== undefined; undo = undo.previous) {
    const { target, key, old } = undo;
    try {
      if (key === undefined) (old as () => void)();
      else if (old === ABSENT) delete (target as Fields)[key];
      else if ((target as Fields)[key] !== old) (target as Fields)[key] = old;
    } catch {
      // Whatever refuses its old value must not keep the rest from being restored, nor hide the first error.
    }
  }
  run.undo = undefined;
}
