import type { EventManager, EventSubscriber } from '@mikro-orm/core';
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

/**
 * With `forceEntityConstructor`, version 6 deletes a reference's initial values but keeps copies of those that the
 * constructor assigned, and a flush stores them.
 */
export const referenceCleaner: EventSubscriber<Record<string, unknown>> = {
  onInit({ entity, meta }) {
    const state = stateOf(entity);
    if (!meta.forceConstructor || state.__initialized) return;
    for (const name of Object.keys(state.__data)) {
      if (!state.__loadedProperties.has(name) && !meta.properties[name]?.primary) delete state.__data[name];
    }
  },
};
