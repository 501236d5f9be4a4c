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

type ListenerFunction = { listen(this: void, ...context: unknown[]): unknown }['listen'];

interface ListenerObject {
  onEvent(...context: unknown[]): unknown;
}

/** Gets `context, dto, entity`, and then the error on a failure. A failure listener must rethrow, or the result is null. */
export type DtoEventListener = ListenerObject | ListenerFunction;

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
