import { usageErrors } from '../errors/usage-messages.js';
import { type Class, inherits, instantiate, isClass } from '../reflection/classes.js';
import { describe } from '../reflection/values.js';
import type { BeanFactory, ExtensibleBeanFactory } from './adapter.interfaces.js';

/**
 * A bean factory that calls `new` on the classes registered with it.
 *
 * @example
 * const beans = new DefaultBeanFactory({ order: Order, orderDto: OrderDto });
 */
export class DefaultBeanFactory implements ExtensibleBeanFactory {
  /** @internal */
  cacheRevision = 0;
  private readonly beans = new Map<string, { readonly type: Class; readonly representative: Class }>();
  private readonly implementations = new WeakMap<Class, Class>();

  constructor(beans: Readonly<Record<string, Class>> = {}) {
    registerBeans(this, beans);
  }

  get(key: string): unknown {
    const type = this.getImplementation(key);
    return type && instantiate(type);
  }

  getClass(key: string): Class | undefined {
    return this.beans.get(key)?.representative;
  }

  getImplementation(keyOrClass: string | Class): Class | undefined {
    if (typeof keyOrClass !== 'string') return this.implementations.get(keyOrClass);
    const type = this.beans.get(keyOrClass)?.type;
    return type && (this.implementations.get(type) ?? type);
  }

  registerDto(key: string, dtoClass: Class): void {
    this.registerEntity(key, dtoClass);
  }

  registerEntity(key: string, entityClass: Class, representative?: Class): void {
    if (typeof key !== 'string' || key === '')
      throw usageErrors.badOption('A bean key', 'a text', key === '' ? 'an empty one' : describe(key));
    if (representative !== undefined && !isClass(representative))
      throw usageErrors.badRegistration('representative of the bean', key, describe(representative));
    if (!isClass(entityClass)) throw usageErrors.badRegistration('bean', key, describe(entityClass));
    const known = this.beans.get(key);
    if (known !== undefined && known.type !== entityClass)
      throw usageErrors.keyTaken('bean', key, 'Choose another key.');
    this.beans.set(key, {
      type: entityClass,
      representative: representative ?? known?.representative ?? entityClass,
    });
    // A representative that is no ancestor is an interface, which only this entry ties to the class.
    if (
      representative &&
      !inherits(entityClass, representative) &&
      !this.implementations.has(representative)
    ) {
      this.implementations.set(representative, entityClass);
    }
    this.cacheRevision++;
  }

  registerImplementation(abstractClass: Class, concreteClass: Class): void {
    this.implementations.set(abstractClass, concreteClass);
    this.cacheRevision++;
  }

  /** @internal */
  keys(): Iterable<string> {
    return this.beans.keys();
  }
}

export function beanKeysOf(factory: BeanFactory | undefined): Iterable<string> {
  return factory instanceof DefaultBeanFactory ? factory.keys() : [];
}

export function extensible(factory: BeanFactory | undefined, purpose: string): ExtensibleBeanFactory {
  if (factory === undefined || !('registerDto' in factory)) throw usageErrors.notExtensible(purpose);
  return factory as ExtensibleBeanFactory;
}

export function registerBeans(factory: BeanFactory, beans: Readonly<Record<string, Class>> = {}): void {
  for (const [key, type] of Object.entries(beans)) extensible(factory, 'beans').registerEntity(key, type);
}
