import { type Class, lineage } from '../../reflection/classes.js';
import { metadataOn } from '../metadata.js';
import { ClientErrorsInterceptor, MessageErrorsFilter } from './error-enhancers.js';

// A global interceptor would not do. It reaches no gateway in Nest 10 and no microservice of a hybrid application,
// and any interceptor makes an `@Sse` route answer 200 before its handler has had the chance to throw.

const INTERCEPTORS = '__interceptors__';
const FILTERS = '__exceptionFilters__';
const MESSAGE_HANDLERS = ['microservices:pattern', 'websockets:message_mapping'];
const HANDLERS = ['method', 'graphql:resolver_type', 'graphql:resolver_name', ...MESSAGE_HANDLERS];
const SSE = ['__sse__'];

/**
 * Does for a class's handlers what `@UseInterceptors` and `@UseFilters` would. Without `filter` it takes them off,
 * since an earlier application in this process may have put them on.
 */
export function attachEnhancers(type: Class, filter: MessageErrorsFilter | undefined): void {
  const handlers = methodsOf(type).filter((method) => hasAny(method, HANDLERS));
  if (handlers.length === 0) return;
  const interceptor = filter && new ClientErrorsInterceptor();
  const streams = handlers.some((handler) => hasAny(handler, SSE));
  const takesMessages = handlers.every((handler) => hasAny(handler, MESSAGE_HANDLERS));
  // On the class, they come outside its own interceptors and after its own filters.
  putFirst(type, INTERCEPTORS, streams ? undefined : interceptor);
  putFirst(type, FILTERS, takesMessages ? filter : undefined);
  for (const handler of handlers) {
    if (streams && !hasAny(handler, SSE)) putFirst(handler, INTERCEPTORS, interceptor);
    if (!takesMessages && hasAny(handler, MESSAGE_HANDLERS)) putFirst(handler, FILTERS, filter);
  }
}

function methodsOf(type: Class): object[] {
  const members = lineage(type).flatMap((owner) =>
    Object.values(Object.getOwnPropertyDescriptors(owner.prototype)),
  );
  return members.map(({ value }): unknown => value).filter((value) => typeof value === 'function');
}

function hasAny(method: object, keys: readonly string[]): boolean {
  return keys.some((key) => Reflect.hasMetadata(key, method));
}

function putFirst(target: object, key: string, enhancer: object | undefined): void {
  const present = metadataOn<object[]>(key, target) ?? [];
  const others = present.filter(
    (it) => !(it instanceof ClientErrorsInterceptor || it instanceof MessageErrorsFilter),
  );
  if (enhancer || others.length < present.length)
    Reflect.defineMetadata(key, enhancer ? [enhancer, ...others] : others, target);
}
