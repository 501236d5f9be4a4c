import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import type { Engine, MapperCaches } from '../assembler/engine.js';
import type { MapperCache } from '../assembler/mapper-cache.js';
import { Registries } from '../dsl/registries.js';
import type { Registry } from '../dsl/registry.interfaces.js';
import type { CallOptions } from '../engine/runtime/call.js';
import { usageErrors } from '../errors/usage-messages.js';
import { storeOf } from '../mapping/mapping-store.js';
import type { TransferOptions } from './support.options.js';

export const DEFAULT_REGISTRY = 'default';

/** A support's named registries, and the mappers that a call's options lead to. */
export class NamedRegistries {
  readonly byName = new Map<string, Registry>();
  /** For the calls that name no registry and no bean factory. */
  usual!: MapperCaches;

  constructor(
    readonly engine: Engine,
    readonly beanFactory: BeanFactory,
  ) {
    this.create(DEFAULT_REGISTRY);
  }

  create(name: string, beanFactory = this.beanFactory): Registry {
    if (this.byName.has(name))
      throw usageErrors.keyTaken('registry', name, 'Add to it through getRegistry().');
    return this.adopt(name, Registries.registry(beanFactory));
  }

  adopt(name: string, registry: Registry): Registry {
    this.byName.set(name, registry);
    if (name === DEFAULT_REGISTRY) this.usual = this.chosenBy({});
    return registry;
  }

  require(name: string): Registry {
    const registry = this.byName.get(name);
    if (registry === undefined) throw usageErrors.unknownName('registry', name, this.byName.keys());
    return registry;
  }

  cache(options: TransferOptions | undefined): MapperCache {
    if (options === undefined) return this.usual.get(false);
    const caches =
      options.registry == null && options.beanFactory == null ? this.usual : this.chosenBy(options);
    const { rowTracker, recursionLimit } = options as CallOptions;
    return caches.get(
      options.preserveIdentity === true,
      options.mode === 'replace',
      (rowTracker ?? recursionLimit) !== undefined,
    );
  }

  private chosenBy({ registry, beanFactory }: TransferOptions): MapperCaches {
    const wanted = registry ?? DEFAULT_REGISTRY;
    const store = storeOf(typeof wanted === 'string' ? this.require(wanted) : wanted);
    return this.engine.caches(store, beanFactory ?? store.beanFactory ?? this.beanFactory);
  }
}
