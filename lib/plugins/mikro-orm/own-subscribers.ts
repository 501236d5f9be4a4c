import { type EventManager, type EventSubscriber, ReferenceKind } from '@mikro-orm/core';
import { stateOf } from './entity-state.js';

const own = new WeakSet<object>();

/** A transaction has a copy of the event manager, so this is called whenever a subscriber is about to be needed. */
export function subscribe(events: EventManager, subscriber: EventSubscriber): void {
  own.add(subscriber);
  if (!events.getSubscribers().has(subscriber)) events.registerSubscriber(subscriber);
}

export function isOwnSubscriber(subscriber: object): boolean {
  return own.has(subscriber);
}

const constructed = new WeakSet<object>();

/**
 * With `forceEntityConstructor`, version 6 flushes the initial values of properties that it did not load. It leaves
 * them in lazy properties, and keeps copies of those that it deletes from a reference.
 */
export const initialValueCleaner: EventSubscriber<Record<string, unknown>> = {
  onInit({ entity, meta }) {
    if (!meta.forceConstructor || constructed.has(entity)) return;
    constructed.add(entity);
    const state = stateOf(entity);
    const isLeftOut = (name: string): boolean =>
      !state.__loadedProperties.has(name) && !meta.properties[name]?.primary;
    if (!state.__initialized) {
      for (const name of Object.keys(state.__data).filter(isLeftOut)) delete state.__data[name];
    } else if (state.__managed) {
      for (const { name, lazy, ref, kind } of meta.props)
        if (lazy && !ref && kind === ReferenceKind.SCALAR && isLeftOut(name)) entity[name] = undefined;
    }
  },
};
