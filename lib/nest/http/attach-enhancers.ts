import { type Class, lineage } from '../../reflection/classes.js';
import { RequestCallers } from '../caller/request-callers.js';
import { wrapHandler } from '../caller/wrap-handler.js';
import { metadataOn } from '../metadata.js';
import { ClientErrorsInterceptor, MessageErrorsFilter } from './error-enhancers.js';

// A global interceptor would not do. It reaches no gateway in Nest 10 and no microservice of a hybrid application,
// and any interceptor makes an `@Sse` route answer 200 before its handler has had the chance to throw.

const INTERCEPTORS = '__interceptors__';
const FILTERS = '__exceptionFilters__';
const MESSAGE_HANDLERS = ['microservices:pattern', 'websockets:message_mapping'];
const HANDLERS = ['method', 'graphql:resolver_type', 'graphql:resolver_name', ...MESSAGE_HANDLERS];
const SSE = ['__sse__'];
const FIELD_RESOLVER = ['graphql:resolve_property'];

/**
 * Does for a class's handlers what `@UseInterceptors` and `@UseFilters` would. It takes off what it is not given,
 * since an earlier application in this process may have put that on.
 */
export function attachEnhancers(
  type: Class,
  filter: MessageErrorsFilter | undefined,
  callers: RequestCallers | undefined,
): void {
  const methods = methodsOf(type);
  for (const [name, method] of methods)
    if (hasAny(method, [...SSE, ...FIELD_RESOLVER]))
      wrapHandler(type, name, callers, hasAny(method, FIELD_RESOLVER));
  const handlers = methods.map(([, method]) => method).filter(isHandler);
  if (handlers.length === 0) return;
  const interceptors = [filter && new ClientErrorsInterceptor(), callers];
  const streams = handlers.some((handler) => hasAny(handler, SSE));
  const takesMessages = handlers.every((handler) => hasAny(handler, MESSAGE_HANDLERS));
  // On the class, they come outside its own interceptors and after its own filters.
  putFirst(type, INTERCEPTORS, streams ? [] : interceptors);
  putFirst(type, FILTERS, takesMessages ? [filter] : []);
  for (const handler of handlers) {
    if (streams && !hasAny(handler, SSE)) putFirst(handler, INTERCEPTORS, interceptors);
    if (!takesMessages && hasAny(handler, MESSAGE_HANDLERS)) putFirst(handler, FILTERS, [filter]);
  }
}

/** Whether Nest calls a method with what a client has sent, on any transport. */
export function isHandler(method: unknown): boolean {
  return typeof method === 'function' && hasAny(method, HANDLERS);
}

/** Without those that a subclass has replaced. */
function methodsOf(type: Class): [name: string, method: object][] {
  const members = lineage(type)
    .toReversed()
    .flatMap((owner) => Object.entries(Object.getOwnPropertyDescriptors(owner.prototype)));
  return [...new Map(members)].flatMap(([name, { value }]) =>
    typeof value === 'function' && name !== 'constructor' ? [[name, value as object]] : [],
  );
}

function hasAny(method: object, keys: readonly string[]): boolean {
  return keys.some((key) => Reflect.hasMetadata(key, method));
}

function putFirst(target: object, key: string, enhancers: readonly (object | undefined)[]): void {
  const present = metadataOn<object[]>(key, target) ?? [];
  const others = present.filter(
    (it) => ![ClientErrorsInterceptor, MessageErrorsFilter, RequestCallers].some((own) => it instanceof own),
  );
  const own = enhancers.filter((it) => it !== undefined);
  if (own.length > 0 || others.length < present.length)
    Reflect.defineMetadata(key, [...own, ...others], target);
}
