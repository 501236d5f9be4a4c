import {
  type Adapters,
  type AdaptersRepository,
  findAdapter,
  listAdapters,
} from '../adapters/adapters-repository.js';
import type { OrmPlugin } from '../entity-model/orm-plugin.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { DEFAULT_RETRIEVER } from '../plan/build-field.js';
import type { AdapterUse } from '../plan/plan.js';
import { mistakeAt } from '../plan/problems.js';
import { type Class, instantiate, isClass, nameOf } from '../reflection/classes.js';

/** Turns the key, class or instance that a binding names into its adapter. */
export class AdapterFinder {
  /** Lets an injector supply the instance of a class. */
  provide: (type: Class) => object | undefined = () => undefined;
  private readonly instances = new WeakMap<Class, object>();
  private readonly welcomed = new WeakSet<object>();

  /** `welcome` sees each adapter once, before its first use. */
  constructor(
    readonly repository: AdaptersRepository,
    private readonly orm: OrmPlugin | undefined,
    private readonly welcome: (adapter: object) => void = () => undefined,
  ) {}

  find({ role, ref, where }: AdapterUse, own: Adapters | undefined): object {
    if (typeof ref !== 'string') return this.instance(ref, where);
    const found =
      findAdapter(own, ref) ??
      this.repository.getByKey(ref) ??
      (role === 'retriever' && ref === DEFAULT_RETRIEVER ? this.orm?.retriever : undefined);
    if (found !== undefined) return this.instance(found, where);
    const known = [...listAdapters(own), ...listAdapters(this.repository)].map(([key]) => key);
    throw mistakeAt(where, mappingMessages.missingAdapter(role, ref, known));
  }

  /** A class is built once. */
  instance(source: object, where: string): object {
    const adapter = isClass(source) ? this.build(source, where) : source;
    if (!this.welcomed.has(adapter)) {
      this.welcomed.add(adapter);
      this.welcome(adapter);
    }
    return adapter;
  }

  private build(type: Class, where: string): object {
    let instance = this.instances.get(type) ?? this.provide(type);
    if (instance === undefined && type.length > 0)
      throw mistakeAt(where, mappingMessages.adapterNeedsArguments(nameOf(type)));
    this.instances.set(type, (instance ??= instantiate(type)));
    return instance;
  }
}
