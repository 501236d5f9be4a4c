import type { DataSource, EntitySubscriberInterface } from 'typeorm';

const OWN = Symbol.for('nestjs-geda.subscriber');

/** Initialising a data source replaces its subscribers, so this is called whenever one is about to be needed. */
export function subscribe({ subscribers }: DataSource, subscriber: EntitySubscriberInterface<object>): void {
  if (!subscribers.includes(subscriber)) subscribers.push(Object.assign(subscriber, { [OWN]: true }));
}

export function applicationSubscribers({ subscribers }: DataSource): EntitySubscriberInterface<object>[] {
  return (subscribers as EntitySubscriberInterface<object>[]).filter((subscriber) => !(OWN in subscriber));
}
