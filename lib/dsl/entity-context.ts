import { Bean } from '../adapters/bean.js';
import { extensible } from '../adapters/default-bean-factory.js';
import { usageErrors } from '../errors/usage-messages.js';
import { withColumns } from '../mapping/column-lists.js';
import {
  type BindingKind,
  createBinding,
  EMPTY_MAPPING,
  findBinding,
  type Mapping,
  withBindings,
  withOptions,
} from '../mapping/mapping.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import { BINDING_OPTIONS, DTO_OPTIONS } from '../mapping/option-names.js';
import { type Class, nameOf } from '../reflection/classes.js';
import { revealedProperties } from '../reflection/members.js';
import { addOptionMethods } from './option-methods.js';

const MAPPING_OPTIONS = DTO_OPTIONS.filter((option) => option !== 'entity' && option !== 'entityKey');

/** Writes the mapping of one DTO class and one entity class into the store. Users see it as a `DtoEntityContext`. */
export class EntityContext {
  constructor(
    private readonly store: MappingStore,
    private readonly dtoClass: Class,
    private readonly entityClass: Class,
  ) {
    this.mapping = EMPTY_MAPPING;
    addOptionMethods(this, MAPPING_OPTIONS, (change) => (this.mapping = withOptions(this.mapping, change)));
  }

  get mapping(): Mapping {
    return this.store.mappingsOf(this.dtoClass).get(this.entityClass) as Mapping;
  }

  set mapping(mapping: Mapping) {
    this.store.set(this.dtoClass, this.entityClass, mapping);
  }

  alias(beanKey: string, representative?: Class): this {
    extensible(this.store.beanFactory, 'alias()').registerEntity(beanKey, this.entityClass, representative);
    if (representative) this.store.represent(representative, this.entityClass);
    return this;
  }

  withField(name: string): object {
    const kind = findBinding(this.mapping, name)?.kind;
    return Object.assign(this.bind(kind === 'virtual' || kind === 'parent' ? kind : 'field', name), {
      forVirtual: () => this.bind('virtual', name, this.optionsOf(name)),
      dtoParent: (key?: string) =>
        this.bind('parent', name, { ...this.optionsOf(name), ...(key && { key }) }),
    });
  }

  withFields(columns: unknown): object {
    this.mapping = withColumns(this.mapping, columns, this.dtoClass);
    return { and: () => this };
  }

  withCollection(name: string): object {
    return this.bind('collection', name);
  }

  withMap(name: string): object {
    return this.bind('map', name);
  }

  withReference(name: string): object {
    return this.bind('reference', name);
  }

  withProjection(name: string, path?: string): object {
    return this.bind('projection', name, path === undefined ? {} : { value: path });
  }

  withCount(name: string, path?: string): object {
    return this.bind('count', name, path === undefined ? {} : { value: path });
  }

  withExists(name: string, path?: string): object {
    return this.bind('exists', name, path === undefined ? {} : { value: path });
  }

  withFieldsSameAsIn(classOrKey: Class | string, ...excluding: string[]): object {
    const other = new Bean(classOrKey, this.store.beanFactory, nameOf(this.dtoClass)).require();
    const [own, theirs] = [this.dtoClass, other].map(revealedProperties);
    const shared = [...own].filter((name) => theirs.has(name) && !excluding.includes(name));
    if (shared.length === 0) {
      const silent = own.size === 0 ? this.dtoClass : theirs.size === 0 ? other : undefined;
      throw usageErrors.noCommonFields(nameOf(this.dtoClass), nameOf(other), silent && nameOf(silent));
    }
    for (const name of shared) if (!findBinding(this.mapping, name)) this.bind('field', name);
    return { and: () => this };
  }

  private optionsOf(name: string): object | undefined {
    return findBinding(this.mapping, name)?.options;
  }

  /** Resumes a binding of the same kind, and replaces one of another kind. */
  private bind(kind: BindingKind, name: string, initial: object = {}): object {
    const set = (change: object): void => {
      const known = findBinding(this.mapping, name);
      const options = { ...(known?.kind === kind && known.options), ...change };
      this.mapping = withBindings(this.mapping, [createBinding(kind, name, options, this.dtoClass)]);
    };
    set(initial);
    return addOptionMethods({ and: () => this }, BINDING_OPTIONS[kind], set);
  }
}
