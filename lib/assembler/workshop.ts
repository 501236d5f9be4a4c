import type { BeanFactory, TypeConverter } from '../adapters/adapter.interfaces.js';
import type { Adapters } from '../adapters/adapters-repository.js';
import { compile } from '../compiler/compile.js';
import type { OrmPlugin } from '../entity-model/orm-plugin.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { Mode, Pair, Routine, Workshop as Routes } from '../pipes/pair.js';
import { Route } from '../pipes/route.js';
import type { Environment, Limits } from '../pipes/run.js';
import type { AdapterUse, Link, Plan } from '../plan/plan.js';
import { Planner, type RootSpec } from '../plan/planner.js';
import { StepChecks } from '../plan/step-checks.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import type { AdapterFinder } from './adapter-finder.js';

export interface WorkshopSettings {
  readonly adapters: AdapterFinder;
  readonly limits: Limits;
  readonly orm: OrmPlugin | undefined;
  readonly typeConverters: readonly TypeConverter[];
  readonly store: MappingStore | undefined;
  readonly beanFactory: BeanFactory;
  readonly doubts: { report?: (problem: string) => void };
  readonly compiles: boolean;
  readonly tracksAll: boolean;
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

const newRouteCache = (): BeanCache<Route> => new BeanCache();

/** The plans and generated code for one state of a registry and a bean factory. */
export class Workshop implements Routes, Environment {
  readonly planner: Planner;
  readonly limits: Limits;
  readonly beanFactory: BeanFactory;
  readonly tracksAll: boolean;
  private readonly routes = new WeakMap<Link, Route>();
  private readonly roots = new BeanCache<Route>();
  private readonly creatingRoots = new BeanCache<BeanCache<Route>>();

  constructor(private readonly settings: WorkshopSettings) {
    this.planner = new Planner(settings);
    ({ limits: this.limits, beanFactory: this.beanFactory, tracksAll: this.tracksAll } = settings);
  }

  /** Where a call starts, for whatever entity it brings. */
  root(dto: Class | string): Route {
    return this.roots.get(dto) ?? this.addRoot(this.roots, dto, { dto });
  }

  /** Where a call starts that names the entity's class. */
  rootFor(dto: Class | string, entity: Class | string): Route {
    const usual = this.root(dto);
    if (usual.boundClass === entity) return usual;
    const byEntity = this.creatingRoots.get(dto) ?? getOrCreate(this.creatingRoots, dto, newRouteCache);
    return byEntity.get(entity) ?? this.addRoot(byEntity, entity, { dto, entity });
  }

  newRoot(spec: RootSpec): Route {
    const link = this.planner.root(spec);
    link.dto.require();
    if (spec.entity !== undefined) link.entity?.require();
    return new Route(link, this, true);
  }

  private addRoot(cache: BeanCache<Route>, key: Class | string, spec: RootSpec): Route {
    return getOrCreate(cache, key, () => this.newRoot(spec));
  }

  routeFor(link: Link): Route {
    return getOrCreate(this.routes, link, () => new Route(link, this, false));
  }

  /** Verification sees only the classes that are declared, whereas this sees the ones that turn up. */
  notice(plan: Plan, isRoot: boolean): void {
    const { report } = this.settings.doubts;
    if (report === undefined) return;
    const checks = new StepChecks(this.planner);
    for (const { text } of [...checks.of(plan, false), ...(isRoot ? checks.ofRoot(plan) : [])]) report(text);
  }

  compile(pair: Pair, mode: Mode): Routine | undefined {
    return this.settings.compiles ? compile(pair, mode) : undefined;
  }

  adaptersRevision(): number {
    return this.settings.adapters.repository.cacheRevision ?? NaN;
  }

  findAdapter(use: AdapterUse, own: Adapters | undefined): object {
    return this.settings.adapters.find(use, own);
  }
}
