import type { BeanFactory, RowFilter, TypeConverter } from '../adapters/adapter.interfaces.js';
import type { Revised } from '../adapters/revision.js';
import { canGenerateCode } from '../engine/compiler/code.js';
import type { Limits } from '../engine/runtime/call.js';
import type { OrmPlugin } from '../entity-model/orm-plugin.js';
import { usageErrors } from '../errors/usage-messages.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { Naming } from '../mapping/options.js';
import { isNaming } from '../plan/naming.js';
import { WeakTable } from '../reflection/caches.js';
import { describe } from '../reflection/values.js';
import type { AdapterFinder } from './adapter-finder.js';
import { type CacheVariant, type Host, MapperCache, type MapperCacheSettings } from './mapper-cache.js';

/** `'compiled'` generates code, and falls back to `'interpreted'` where the runtime forbids that. */
export type Synthesizer = 'compiled' | 'interpreted';

export interface EngineOptions {
  readonly limits?: Partial<Limits> | undefined;
  readonly synthesizer?: Synthesizer | undefined;
  readonly orm?: OrmPlugin | undefined;
  readonly typeConverters?: readonly TypeConverter[] | undefined;
  readonly naming?: Naming | undefined;
  readonly rowFilter?: RowFilter | undefined;
}

const DEFAULT_LIMITS: Limits = { maxDepth: 500, maxItems: 1_000_000, maxComparisons: 50_000_000 };
const SYNTHESIZERS = ['compiled', 'interpreted'];

/** The mappers for one registry and bean factory. They are dropped when either changes. */
export class MapperCaches {
  private revision = -1;
  private variants: (MapperCache | undefined)[] = [];

  constructor(private readonly settings: MapperCacheSettings) {}

  get(tracksAll: boolean, replaces = false, isSupervised = false): MapperCache {
    const { store, beanFactory, orm } = this.settings;
    const revision =
      (store?.revision ?? 0) +
      ((beanFactory as Revised).cacheRevision ?? 0) +
      ((orm as Revised | undefined)?.cacheRevision ?? 0);
    const variant = (tracksAll ? 1 : 0) + (replaces ? 2 : 0) + (isSupervised ? 4 : 0);
    return (
      (revision === this.revision ? this.variants[variant] : undefined) ??
      this.create(revision, variant, { tracksAll, replaces, isSupervised })
    );
  }

  private create(revision: number, index: number, variant: CacheVariant): MapperCache {
    if (revision !== this.revision) [this.revision, this.variants] = [revision, []];
    return (this.variants[index] = new MapperCache(this.settings, variant));
  }
}

/** The caches behind one `DtoSupport` or assembler. Engines share nothing. */
export class Engine {
  readonly host: Host = { storedByRepository: new WeakSet() };
  private readonly settings: Omit<MapperCacheSettings, 'store' | 'beanFactory'>;
  private readonly table = new WeakTable<MapperCaches>();

  constructor(
    readonly adapters: AdapterFinder,
    { limits, synthesizer = 'compiled', orm, typeConverters = [], naming, rowFilter }: EngineOptions,
  ) {
    if (!SYNTHESIZERS.includes(synthesizer))
      throw usageErrors.unknownName('synthesizer', synthesizer, SYNTHESIZERS);
    if (naming !== undefined && !isNaming(naming))
      throw usageErrors.badOption('naming', "'snake_case' or a function", describe(naming));
    if (rowFilter !== undefined && typeof rowFilter !== 'function')
      throw usageErrors.badOption('rowFilter', 'a function', describe(rowFilter));
    const compiles = synthesizer === 'compiled' && canGenerateCode();
    this.settings = {
      adapters,
      limits: withDefaults(limits),
      orm,
      typeConverters: [...typeConverters],
      compiles,
      naming,
      rowFilter,
      host: this.host,
    };
  }

  caches(store: MappingStore | undefined, beanFactory: BeanFactory): MapperCaches {
    return this.table.getOrCreate(
      [store, beanFactory],
      () => new MapperCaches({ ...this.settings, store, beanFactory }),
    );
  }
}

function withDefaults(limits: Partial<Limits> = {}): Limits {
  const given = Object.entries<unknown>(limits).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name))
      throw usageErrors.unknownName('limit', name, Object.keys(DEFAULT_LIMITS));
    if (typeof value !== 'number' || !(value >= 0)) throw usageErrors.badLimit(name);
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
}
