import type { BeanFactory, TypeConverter } from '../adapters/adapter.interfaces.js';
import type { Revised } from '../adapters/revision.js';
import { canGenerateCode } from '../compiler/code.js';
import type { OrmPlugin } from '../entity-model/orm-plugin.js';
import { misuse } from '../errors/misuse.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { Limits } from '../pipes/run.js';
import { WeakTable } from '../reflection/caches.js';
import type { AdapterFinder } from './adapter-finder.js';
import { Workshop, type WorkshopSettings } from './workshop.js';

/** `'compiled'` generates code, and falls back to `'interpreted'` where the runtime forbids that. */
export type Synthesizer = 'compiled' | 'interpreted';

export interface EngineOptions {
  readonly limits?: Partial<Limits> | undefined;
  readonly synthesizer?: Synthesizer | undefined;
  readonly orm?: OrmPlugin | undefined;
  readonly typeConverters?: readonly TypeConverter[] | undefined;
}

const DEFAULT_LIMITS: Limits = { maxDepth: 500, maxItems: 1_000_000, maxComparisons: 50_000_000 };
const SYNTHESIZERS = ['compiled', 'interpreted'];

/** The workshops for one registry and bean factory. They are dropped when either changes. */
export class Workshops {
  private revision = -1;
  private variants: (Workshop | undefined)[] = [];

  constructor(private readonly settings: Omit<WorkshopSettings, 'tracksAll'>) {}

  /** Only the pipes record changes, so a call that asks for them is interpreted. */
  get(tracksAll: boolean, recordsChanges: boolean): Workshop {
    const { store, beanFactory, orm } = this.settings;
    const revision =
      (store?.revision ?? 0) +
      ((beanFactory as Revised).cacheRevision ?? 0) +
      ((orm as Revised | undefined)?.cacheRevision ?? 0);
    const variant = (tracksAll ? 1 : 0) + (recordsChanges ? 2 : 0);
    return (
      (revision === this.revision ? this.variants[variant] : undefined) ??
      this.create(revision, variant, tracksAll, recordsChanges)
    );
  }

  private create(revision: number, variant: number, tracksAll: boolean, recordsChanges: boolean): Workshop {
    if (revision !== this.revision) [this.revision, this.variants] = [revision, []];
    const compiles = this.settings.compiles && !recordsChanges;
    return (this.variants[variant] = new Workshop({ ...this.settings, tracksAll, compiles }));
  }
}

/** The caches behind one `DtoSupport` or assembler. Engines share nothing. */
export class Engine {
  /** With `report` set, each plan is checked when it is first used. */
  readonly doubts: WorkshopSettings['doubts'] = {};
  private readonly settings: Omit<WorkshopSettings, 'tracksAll' | 'store' | 'beanFactory'>;
  private readonly table = new WeakTable<Workshops>();

  constructor(
    readonly adapters: AdapterFinder,
    { limits, synthesizer = 'compiled', orm, typeConverters = [] }: EngineOptions,
  ) {
    if (!SYNTHESIZERS.includes(synthesizer))
      throw misuse.unknownName('synthesizer', synthesizer, SYNTHESIZERS);
    const compiles = synthesizer === 'compiled' && canGenerateCode();
    this.settings = {
      adapters,
      limits: withDefaults(limits),
      orm,
      typeConverters: [...typeConverters],
      compiles,
      doubts: this.doubts,
    };
  }

  workshops(store: MappingStore | undefined, beanFactory: BeanFactory): Workshops {
    return this.table.getOrCreate(
      [store, beanFactory],
      () => new Workshops({ ...this.settings, store, beanFactory }),
    );
  }
}

function withDefaults(limits: Partial<Limits> = {}): Limits {
  const given = Object.entries<unknown>(limits).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name))
      throw misuse.unknownName('limit', name, Object.keys(DEFAULT_LIMITS));
    if (typeof value !== 'number' || !(value >= 0)) throw misuse.badLimit(name);
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
}
