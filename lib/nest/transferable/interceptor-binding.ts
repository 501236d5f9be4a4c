import { Inject } from '@nestjs/common';
import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { INTERCEPTOR } from '../tokens.js';
import type { TransferableMethod } from './transferable-method.js';

// Ties each instance to the interceptor of its own application.

export interface Interceptor {
  readonly brand: typeof INTERCEPTOR;
  intercept(method: TransferableMethod, instance: unknown, args: unknown[]): unknown;
}

const BOUND = Symbol.for('TransferInterceptor');
const ofFrozen = new WeakMap<object, Interceptor>();

/** Has Nest inject the interceptor, through a setter that keeps it out of the instance's keys. */
export function requestInterceptor(prototype: object): void {
  if (Object.hasOwn(prototype, BOUND)) return;
  Object.defineProperty(prototype, BOUND, {
    get(this: object) {
      return ofFrozen.get(this);
    },
    set(this: object, interceptor: Interceptor) {
      bind(this, interceptor);
    },
  });
  Inject(INTERCEPTOR)(prototype, BOUND);
}

export function bind(instance: object, interceptor: Interceptor): void {
  const defined = Reflect.defineProperty(instance, BOUND, {
    value: interceptor,
    configurable: true,
    writable: true,
  });
  if (!defined) ofFrozen.set(instance, interceptor);
}

export function interceptorOf(instance: unknown, method: TransferableMethod): Interceptor {
  const interceptor = (instance as { [BOUND]?: Interceptor } | undefined)?.[BOUND];
  if (interceptor?.brand === INTERCEPTOR) return interceptor;
  throw mistakeAt(method.where, interceptor === undefined ? nestMessages.unbound() : nestMessages.mocked());
}
