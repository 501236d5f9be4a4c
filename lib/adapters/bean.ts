import { GedaError, MappingError } from '../errors/geda.error.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { failures } from '../errors/transfer-messages.js';
import { type Class, classOf, instantiate, localClass, nameOf } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';
import type { BeanFactory } from './adapter.interfaces.js';
import { beanKeysOf } from './default-bean-factory.js';

/** Something that a mapping creates, named by class or by key. A key may be unknown until it is used. */
export class Bean {
  readonly key: string | undefined;
  private declaredClass: Class | undefined;
  private concreteClass: Class | undefined;

  constructor(
    source: Class | string,
    private readonly factory: BeanFactory | undefined,
    private readonly where: string,
  ) {
    if (typeof source === 'string') {
      this.key = source;
    } else {
      this.declaredClass = localClass(source);
      this.concreteClass = factory?.getImplementation?.(source) ?? this.declaredClass;
    }
  }

  /** The class as mappings know it, or undefined for an unknown key. */
  get declared(): Class | undefined {
    return (this.declaredClass ??= this.ask((factory, key) => factory.getClass(key)) ?? this.concrete);
  }

  /** The class of what `create` gives, as far as it is known without creating one. */
  get likely(): Class | undefined {
    return (
      this.concreteClass ?? this.ask((factory, key) => factory.getImplementation?.(key)) ?? this.declared
    );
  }

  /** The class of what `create` gives, or undefined for an unknown key. */
  get concrete(): Class | undefined {
    return (this.concreteClass ??=
      this.ask((factory, key) => factory.getImplementation?.(key)) ??
      this.ask((factory, key) => {
        const instance = factory.get(key);
        return isObject(instance) ? classOf(instance) : undefined;
      }) ??
      this.ask((factory, key) => factory.getClass(key)));
  }

  require(): Class {
    const type = this.declared;
    if (type === undefined) throw this.unknownKey();
    return type;
  }

  create(): object {
    let instance: unknown;
    try {
      instance =
        this.key === undefined ? instantiate(this.concreteClass as Class) : this.factory?.get(this.key);
    } catch (error) {
      throw this.failure(error);
    }
    if (!isObject(instance)) throw this.unknownKey();
    return instance;
  }

  /** What to throw for an error of the class's constructor. */
  failure(error: unknown): unknown {
    const type = this.likely;
    return type?.length && !(error instanceof GedaError)
      ? failures.constructorNeedsArguments(nameOf(type), error)
      : error;
  }

  /** Factories differ in how they refuse a key: with null, by throwing, or by lacking the method. */
  private ask(question: (factory: BeanFactory, key: string) => Class | null | undefined): Class | undefined {
    try {
      return (this.factory && question(this.factory, this.key as string)) ?? undefined;
    } catch {
      return undefined;
    }
  }

  private unknownKey(): MappingError {
    return new MappingError(
      `${this.where}: ${mappingMessages.missingBean(this.key as string, beanKeysOf(this.factory))}`,
    );
  }
}
