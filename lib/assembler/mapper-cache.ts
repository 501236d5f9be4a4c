import type { BeanFactory, RowFilter, TypeConverter } from '../adapters/adapter.interfaces.js';
import type { Adapters } from '../adapters/adapters-repository.js';
import { compile } from '../engine/compiler/compile.js';
import type { ClassMapper, MapperSource, Mode, Routine } from '../engine/interpreter/class-mapper.js';
import { Mapper } from '../engine/interpreter/mapper.js';
import { routineFor } from '../engine/interpreter/routines.js';
import type { Environment, Limits } from '../engine/runtime/call.js';
import type { OrmPlugin } from '../entity-model/orm-plugin.js';
import { usageErrors } from '../errors/usage-messages.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { Naming } from '../mapping/options.js';
import { readsOwnDtos } from '../plan/dto-instances.js';
import { FieldChecks } from '../plan/field-checks.js';
import type { AdapterUse, MappingRef, Plan } from '../plan/plan.js';
import { Planner, type RootSpec } from '../plan/planner.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import { describe } from '../reflection/values.js';
import type { AdapterFinder } from './adapter-finder.js';

/** What a framework around the library wants to be told. */
export interface Host {
  /** With this set, each plan is checked when it is first used. */
  warn?: (problem: string) => void;
  onFailure?: (error: Error) => void;
  readonly storedByRepository: WeakSet<Class>;
}

export interface MapperCacheSettings {
  readonly adapters: AdapterFinder;
  readonly limits: Limits;
  readonly orm: OrmPlugin | undefined;
  readonly typeConverters: readonly TypeConverter[];
  readonly store: MappingStore | undefined;
  readonly beanFactory: BeanFactory;
  readonly naming: Naming | undefined;
  readonly host: Host;
  readonly compiles: boolean;
  readonly rowFilter: RowFilter | undefined;
}

/** The options of a call that need mappers of their own. */
export interface CacheVariant {
  readonly tracksAll: boolean;
  readonly replaces: boolean;
  /** Set for a call with a `rowTracker` or a `recursionLimit`, which generated code knows nothing of. */
  readonly isSupervised: boolean;
}

/** A cache under a class, held weakly, or under a bean key. */
class BeanCache<V> {
  private readonly byClass = new WeakMap<Class, V>();
  private byKey: Map<string, V> | undefined = undefined;

  get(source: Class | string): V | undefined {
    return typeof source === 'string' ? this.byKey?.get(source) : this.byClass.get(source);
  }

  set(source: Class | string, value: V): void {
    if (typeof source === 'string') (this.byKey ??= new Map<string, V>()).set(source, value);
    else this.byClass.set(source, value);
  }
}

const newMapperCache = (): BeanCache<Mapper> => new BeanCache();

/** The plans and generated code for one state of a registry and a bean factory. */
export class MapperCache implements MapperSource, Environment {
  readonly planner: Planner;
  readonly limits: Limits;
  readonly beanFactory: BeanFactory;
  readonly tracksAll: boolean;
  readonly replaces: boolean;
  readonly isSupervised: boolean;
  readonly rowFilter: RowFilter | undefined;
  private readonly mappers = new WeakMap<MappingRef, Mapper>();
  private readonly roots = new BeanCache<Mapper>();
  private readonly creatingRoots = new BeanCache<BeanCache<Mapper>>();

  constructor(
    private readonly settings: MapperCacheSettings,
    variant: CacheVariant,
  ) {
    this.planner = new Planner(settings);
    ({ limits: this.limits, beanFactory: this.beanFactory, rowFilter: this.rowFilter } = settings);
    ({ tracksAll: this.tracksAll, replaces: this.replaces, isSupervised: this.isSupervised } = variant);
  }

  /** Where a call starts, for whatever entity it brings. */
  root(dto: Class | string): Mapper {
    return this.roots.get(dto) ?? this.addRoot(this.roots, dto, { dto });
  }

  /** Where a call starts that may name the entity's class. */
  rootFor(dto: Class | string, entity: Class | string | undefined): Mapper {
    const usual = this.root(dto);
    if (usual.boundClass === entity || entity === undefined) return usual;
    const byEntity = this.creatingRoots.get(dto) ?? getOrCreate(this.creatingRoots, dto, newMapperCache);
    return byEntity.get(entity) ?? this.addRoot(byEntity, entity, { dto, entity });
  }

  newRoot(spec: RootSpec): Mapper {
    if (typeof spec.dto !== 'string' && typeof spec.dto !== 'function')
      throw usageErrors.notAClass(describe(spec.dto));
    const ref = this.planner.root(spec);
    ref.dto.require();
    if (spec.entity !== undefined) ref.entity?.require();
    return new Mapper(ref, this, true);
  }

  private addRoot(cache: BeanCache<Mapper>, key: Class | string, spec: RootSpec): Mapper {
    return getOrCreate(cache, key, () => this.newRoot(spec));
  }

  mapperFor(ref: MappingRef): Mapper {
    return getOrCreate(this.mappers, ref, () => new Mapper(ref, this, false));
  }

  readsOwnDtos(plan: Plan): boolean {
    return readsOwnDtos(plan, this.settings);
  }

  /** Verification sees only the classes that are declared, whereas this sees the ones that turn up. */
  notice(plan: Plan, isRoot: boolean): void {
    const { warn } = this.settings.host;
    if (warn === undefined || this.isSupervised) return;
    const checks = new FieldChecks(this.planner);
    for (const { text } of [
      ...checks.of(plan, false),
      ...(isRoot && this.isSavedByOrm(plan) ? checks.ofRoot(plan) : []),
    ])
      warn(text);
  }

  isSavedByOrm({ dtoClass }: Plan): boolean {
    return !this.settings.host.storedByRepository.has(dtoClass);
  }

  /** The warnings about an ORM's own save do not concern a DTO that has a repository. */
  noteRepository(dtoClass: Class): void {
    this.settings.host.storedByRepository.add(dtoClass);
  }

  routineFor(classMapper: ClassMapper, mode: Mode): Routine {
    return routineFor(
      classMapper,
      mode,
      this.settings.compiles && !this.isSupervised ? compile : () => undefined,
    );
  }

  noticeFailure(error: Error): void {
    this.settings.host.onFailure?.(error);
  }

  adaptersRevision(): number {
    return this.settings.adapters.repository.cacheRevision ?? NaN;
  }

  findAdapter(use: AdapterUse, own: Adapters | undefined): object {
    return this.settings.adapters.find(use, own);
  }
}
