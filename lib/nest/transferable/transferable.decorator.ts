import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { classOf, type ClassRef, nameOf } from '../../reflection/classes.js';
import { isObject } from '../../reflection/values.js';
import { interceptorOf, requestInterceptor } from './interceptor-binding.js';
import { type Method, type TransferableMethod, transferableMethods } from './transferable-method.js';
import type { ResultDecorator, TransferableOptions } from './transferable.options.js';

const wrapped = new WeakMap<Method, TransferableMethod>();

/**
 * Converts a method's arguments before it runs, its result after, or both. Stack it to convert several arguments.
 * It cannot change the method's type, so show callers the DTO with an overload signature.
 */
export function Transferable(options: TransferableOptions & { readonly page: true }): ResultDecorator<'page'>;
export function Transferable(
  options: TransferableOptions & { readonly page: 'cursor' },
): ResultDecorator<'cursor'>;
export function Transferable(
  options: TransferableOptions & { readonly returns: readonly [ClassRef]; readonly resultPath?: undefined },
): ResultDecorator<'list'>;
export function Transferable(options: TransferableOptions): MethodDecorator;
export function Transferable(options: TransferableOptions): MethodDecorator {
  return (prototype: object, name, descriptor: PropertyDescriptor | undefined) => {
    const where = `${nameOf(classOf(Object.create(prototype) as object))}.${String(name)}`;
    const body = descriptor?.value as Method | undefined;
    if (!isObject(prototype) || typeof body !== 'function') throw mistakeAt(where, nestMessages.notAMethod());
    if (wrapped.get(body)?.declarations.unshift(options) !== undefined) return;

    const async = Object.prototype.toString.call(body) === '[object AsyncFunction]';
    const method = { prototype, name, where, body, async, declarations: [options] };
    const wrapper = wrap(method);
    wrapped.set(wrapper, method);
    transferableMethods.add(prototype, method);
    requestInterceptor(prototype);
    (descriptor as PropertyDescriptor).value = wrapper;
  };
}

/** Other decorators keep their records on the function, so the wrapper takes them over. */
function wrap(method: TransferableMethod): Method {
  const { body } = method;
  const wrapper: Method = method.async
    ? async function (...args) {
        return await interceptorOf(this, method).intercept(method, this, args);
      }
    : function (...args) {
        return interceptorOf(this, method).intercept(method, this, args);
      };
  Object.defineProperties(wrapper, { name: { value: body.name }, length: { value: body.length } });
  for (const key of Reflect.getOwnMetadataKeys(body)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, body), wrapper);
  }
  return Object.assign(wrapper, body);
}
