import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { isObservable } from 'rxjs';
import { type Class, classOf } from '../../reflection/classes.js';
import { isThenable } from '../../reflection/values.js';
import { type InRequest, type RequestCallers, subscribedIn } from './request-callers.js';

// An `@Sse` route must get no interceptor, and GraphQL runs none for a field resolver. So their methods are wrapped,
// and learn of the request by a further parameter.

type Method = (this: unknown, ...args: unknown[]) => unknown;

const PARAMETERS = '__routeArguments__';

/** The callers of the application that has last been made with a class. */
const callersByClass = new WeakMap<object, RequestCallers | undefined>();
const wrappers = new WeakSet<object>();

class Entry {
  constructor(readonly inRequest: InRequest) {}
}

const RequestEntry = createParamDecorator(async (_data: unknown, context: ExecutionContext) => {
  const inRequest = await callersByClass.get(context.getClass())?.enter(context);
  return inRequest && new Entry(inRequest);
});

/** With `takesRawArguments`, a handler that has no decorated parameter gets those of GraphQL, and must keep them. */
export function wrapHandler(
  type: Class,
  name: string,
  callers: RequestCallers | undefined,
  takesRawArguments: boolean,
): void {
  callersByClass.set(type, callers);
  const prototype = type.prototype as Record<string, Method>;
  const method = prototype[name];
  if (callers === undefined || wrappers.has(method)) return;

  const declared = Object.values(
    (Reflect.getMetadata(PARAMETERS, type, name) ?? {}) as Record<string, { index: number }>,
  );
  const isRaw = takesRawArguments && declared.length === 0;
  if (!isRaw)
    RequestEntry()(prototype, name, Math.max(method.length, ...declared.map(({ index }) => index + 1)));

  const wrapper: Method = function (...args) {
    const run = (inRequest: InRequest): unknown => {
      const keepIn = (result: unknown): unknown =>
        isObservable(result) ? subscribedIn(inRequest, () => result) : result;
      const result = inRequest(() => method.apply(this, args));
      return isThenable(result) ? result.then(keepIn) : keepIn(result);
    };
    if (args.at(-1) instanceof Entry) return run((args.pop() as Entry).inRequest);
    const entered = isRaw ? callersByClass.get(classOf(this as object))?.entered(args[2]) : undefined;
    return entered ? entered.then(run) : method.apply(this, args);
  };
  for (const key of Reflect.getMetadataKeys(method))
    Reflect.defineMetadata(key, Reflect.getMetadata(key, method), wrapper);
  wrappers.add(Object.defineProperty(wrapper, 'name', { value: method.name }));
  Object.defineProperty(prototype, name, { value: wrapper, writable: true, configurable: true });
}
