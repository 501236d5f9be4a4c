import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import { Bean } from '../adapters/bean.js';
import { extensible } from '../adapters/default-bean-factory.js';
import { usageErrors } from '../errors/usage-messages.js';
import { withBindings, withOptions } from '../mapping/mapping.js';
import { MappingStore, STORE, storeOf } from '../mapping/mapping-store.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, classOf, isClass, localClass } from '../reflection/classes.js';
import { describe, isObject } from '../reflection/values.js';
import { EntityContext } from './entity-context.js';
import type { Registry } from './registry.interfaces.js';

function resolve(target: unknown, store: MappingStore, role: string): Class {
  if (typeof target === 'string') return new Bean(target, store.beanFactory, 'The registry').require();
  if (isClass(target)) return localClass(target);
  if (isObject(target)) return classOf(target);
  throw usageErrors.badTarget(role, describe(target));
}

/** Users see it as a `DtoContext`. */
class ClassContext {
  private readonly contexts = new Map<Class, EntityContext>();

  constructor(
    private readonly store: MappingStore,
    private readonly dtoClass: Class,
  ) {}

  alias(beanKey: string): this {
    extensible(this.store.beanFactory, 'alias()').registerDto(beanKey, this.dtoClass);
    return this;
  }

  forEntity(entity: unknown): EntityContext {
    const entityClass = resolve(entity, this.store, 'entity');
    return getOrCreate(
      this.contexts,
      entityClass,
      () => new EntityContext(this.store, this.dtoClass, entityClass),
    );
  }

  forEntityGeneric(): EntityContext {
    return this.forEntity(Object);
  }

  has(entityClass: Class): EntityContext | undefined {
    return this.contexts.get(localClass(entityClass));
  }

  useContextFor(source: EntityContext | { and(): EntityContext }, entity: unknown): EntityContext {
    const { bindings, options } = ('and' in source ? source.and() : source).mapping;
    const copy = this.forEntity(entity);
    copy.mapping = withOptions(withBindings(copy.mapping, bindings), options);
    return copy;
  }
}

/** Creates DSL registries. */
export const Registries: {
  /** A new, empty registry. It needs a bean factory only for keys and aliases. */
  registry(beanFactory?: BeanFactory | null): Registry;
  /** The bean factory that a registry was created with. */
  beanFactory(registry: Registry): BeanFactory | undefined;
} = Object.freeze({
  registry(beanFactory?: BeanFactory | null): Registry {
    const store = new MappingStore(beanFactory ?? undefined);
    const contexts = new Map<Class, ClassContext>();
    const dto = (target: unknown): ClassContext => {
      const dtoClass = resolve(target, store, 'DTO');
      return getOrCreate(contexts, dtoClass, () => new ClassContext(store, dtoClass));
    };
    return { [STORE]: store, dto } as unknown as Registry;
  },

  beanFactory: (registry: Registry) => storeOf(registry).beanFactory,
});
