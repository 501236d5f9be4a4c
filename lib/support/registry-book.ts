import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import type { Engine, Workshops } from '../assembler/engine.js';
import type { Workshop } from '../assembler/workshop.js';
import { Registries } from '../dsl/registries.js';
import type { Registry } from '../dsl/registry.interfaces.js';
import { misuse } from '../errors/misuse.js';
import { storeOf } from '../mapping/mapping-store.js';
import type { TransferOptions } from './support.options.js';

export const DEFAULT_REGISTRY = 'default';

/** A support's named registries, and the workshop that a call's options lead to. */
export class RegistryBook {
  readonly registries = new Map<string, Registry>();
  /** For the calls that name no registry and no bean factory. */
  usual!: Workshops;

  constructor(
    readonly engine: Engine,
    readonly beanFactory: BeanFactory,
  ) {
    this.create(DEFAULT_REGISTRY);
  }

  create(name: string, beanFactory = this.beanFactory): Registry {
    if (this.registries.has(name))
      throw misuse.keyTaken('registry', name, 'Add to it through getRegistry().');
    return this.adopt(name, Registries.registry(beanFactory));
  }

  adopt(name: string, registry: Registry): Registry {
    this.registries.set(name, registry);
    if (name === DEFAULT_REGISTRY) this.usual = this.chosenBy({});
    return registry;
  }

  require(name: string): Registry {
    const registry = this.registries.get(name);
    if (registry === undefined) throw misuse.unknownName('registry', name, this.registries.keys());
    return registry;
  }

  workshop(options: TransferOptions | undefined): Workshop {
    if (options === undefined) return this.usual.get(false, false);
    const workshops =
      options.registry == null && options.beanFactory == null ? this.usual : this.chosenBy(options);
    return workshops.get(options.preserveIdentity === true, options.onChanges !== undefined);
  }

  private chosenBy({ registry, beanFactory }: TransferOptions): Workshops {
    const wanted = registry ?? DEFAULT_REGISTRY;
    const store = storeOf(typeof wanted === 'string' ? this.require(wanted) : wanted);
    return this.engine.workshops(store, beanFactory ?? store.beanFactory ?? this.beanFactory);
  }
}
