import { type EventManager, type EventSubscriber, ReferenceKind } from '@mikro-orm/core';
import { accessorValuesOf, loadedPropertiesOf, stateOf } from './private-parts.js';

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
    const [state, values] = [stateOf(entity), accessorValuesOf(entity)];
    const isLeftOut = (name: string): boolean =>
      !loadedPropertiesOf(entity).has(name) && !meta.properties[name]?.primary;
    if (!state.isInitialized()) {
      for (const name of Object.keys(values).filter(isLeftOut)) delete values[name];
    } else if (state.isManaged()) {
      for (const { name, lazy, ref, kind } of meta.props)
        if (lazy && !ref && kind === ReferenceKind.SCALAR && isLeftOut(name)) entity[name] = undefined;
    }
  },
};
