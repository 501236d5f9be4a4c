import { usageErrors } from '../errors/usage-messages.js';

const EVENTS = [
  'onDtoAssembly',
  'onDtoAssembled',
  'onDtoFailed',
  'onEntityAssembly',
  'onEntityAssembled',
  'onEntityFailed',
] as const;

/** The moments before, after and on the failure of a transfer, in each direction. */
export type DtoEvent = (typeof EVENTS)[number];

/** The target is null until it exists, which for an immutable or a polymorphic one is after the transfer. */
type DtoAt<Event, Dto> = Event extends 'onDtoAssembly' | 'onDtoFailed' ? Dto | null : Dto;
type EntityAt<Event, Entity> = Event extends 'onEntityAssembly' | 'onEntityFailed' ? Entity | null : Entity;
type ErrorAt<Event> = Event extends 'onDtoFailed' | 'onEntityFailed' ? Error : undefined;

type EventArguments<Event, Dto, Entity> = [
  context: string | undefined,
  dto: DtoAt<Event, Dto>,
  entity: EntityAt<Event, Entity>,
  error: ErrorAt<Event>,
];

// As methods, they let a listener name narrower classes for its parameters.
interface ListenerObject<Args extends unknown[] = unknown[]> {
  onEvent(...args: Args): unknown;
}

type ListenerFunction<Args extends unknown[] = unknown[]> = {
  listen(this: void, ...args: Args): unknown;
}['listen'];

/**
 * Gets `context, dto, entity`, and then the error on a failure. A failure listener must rethrow, or the result is null.
 *
 * @example
 * const log: DtoEventListener<'onEntityFailed'> = (context, dto, entity, error) => {
 *   console.warn(error.message);
 *   throw error;
 * };
 */
export type DtoEventListener<Event extends DtoEvent = DtoEvent, Dto = object, Entity = object> =
  ListenerObject<EventArguments<Event, Dto, Entity>> | ListenerFunction<EventArguments<Event, Dto, Entity>>;

/** Whether this is a class of listeners, as opposed to a function that listens. */
export function isListenerClass(listener: unknown): listener is new () => ListenerObject {
  if (typeof listener !== 'function') return false;
  return (
    'onEvent' in ((listener.prototype ?? {}) as object) ||
    /^class\b/.test(Function.prototype.toString.call(listener))
  );
}

export class Listeners {
  /** Whether anyone listens to reads, and to writes. */
  toReads = false;
  toWrites = false;
  private entries: readonly { readonly event: DtoEvent; readonly listener: DtoEventListener }[] = [];

  add(event: DtoEvent, listener: DtoEventListener): void {
    if (!EVENTS.includes(event)) throw usageErrors.unknownName('event', event, EVENTS);
    if (typeof listener !== 'function' && typeof listener?.onEvent !== 'function')
      throw usageErrors.badListener(event);
    this.replace([...this.entries, { event, listener }]);
  }

  remove(listener: DtoEventListener): void {
    this.replace(this.entries.filter((entry) => entry.listener !== listener));
  }

  of(event: DtoEvent): ListenerFunction[] {
    return this.entries
      .filter((entry) => entry.event === event)
      .map(({ listener }) => (typeof listener === 'function' ? listener : listener.onEvent.bind(listener)));
  }

  private replace(entries: Listeners['entries']): void {
    this.entries = entries;
    this.toReads = entries.some(({ event }) => event.startsWith('onDto'));
    this.toWrites = entries.some(({ event }) => event.startsWith('onEntity'));
  }
}
