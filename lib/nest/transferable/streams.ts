import { concatMap, isObservable } from 'rxjs';
import { isObject } from '../../reflection/values.js';

type Convert = (value: unknown) => Promise<unknown>;

/** An Observable or an async iterable. */
export function isStream(value: unknown): value is object {
  return (
    isObservable(value) || (isObject(value) && Symbol.asyncIterator in value && !(Symbol.iterator in value))
  );
}

/** A stream of the same kind, with each value converted in turn. */
export function convertStream(stream: object, convert: Convert): object {
  return isObservable(stream)
    ? stream.pipe(concatMap(convert))
    : convertIterable(stream as AsyncIterable<unknown>, convert);
}

/** A generator would not do: it could not close a source that is waiting for its next value, as a subscription is. */
function convertIterable(source: AsyncIterable<unknown>, convert: Convert): AsyncIterableIterator<unknown> {
  const iterator = source[Symbol.asyncIterator]();
  const close = async (value?: unknown): Promise<IteratorResult<unknown>> => (
    await iterator.return?.(value),
    { done: true, value }
  );
  const fail = async (error: unknown): Promise<never> => {
    await close();
    throw error;
  };
  return {
    async next() {
      const step = await iterator.next();
      return step.done ? step : { done: false, value: await convert(step.value).catch(fail) };
    },
    return: close,
    throw: fail,
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
