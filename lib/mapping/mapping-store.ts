import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import { usageErrors } from '../errors/usage-messages.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import type { Mapping } from './mapping.js';

/** The key under which a DSL registry keeps its store. */
export const STORE = Symbol.for('nestjs-geda.store');

const NONE: ReadonlyMap<Class, Mapping> = new Map();

/** The content of one DSL registry: mappings by DTO and entity class, with `Object` for the generic one. */
export class MappingStore {
  revision = 0;
  /** The entity class that each representative of an alias stands for. */
  readonly represented = new Map<Class, Class>();
  private readonly mappings = new Map<Class, Map<Class, Mapping>>();
  private readonly changedAt = new Map<Class, number>();

  constructor(readonly beanFactory: BeanFactory | undefined) {}

  /** The DTO classes whose mappings changed after a revision. */
  dtoClasses(since = 0): Class[] {
    return [...this.changedAt].flatMap(([dtoClass, revision]) => (revision > since ? dtoClass : []));
  }

  mappingsOf(dtoClass: Class): ReadonlyMap<Class, Mapping> {
    return this.mappings.get(dtoClass) ?? NONE;
  }

  represent(representative: Class, entityClass: Class): void {
    getOrCreate(this.represented, representative, () => entityClass);
    this.revision++;
  }

  set(dtoClass: Class, entityClass: Class, mapping: Mapping): void {
    getOrCreate(this.mappings, dtoClass, () => new Map<Class, Mapping>()).set(entityClass, mapping);
    this.changedAt.set(dtoClass, ++this.revision);
  }
}

export function storeOf(registry: object): MappingStore {
  const store = (registry as { [STORE]?: MappingStore })[STORE];
  if (store === undefined) throw usageErrors.notARegistry();
  return store;
}
