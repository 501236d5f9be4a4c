import { Bean } from '../adapters/bean.js';
import type { Binding, Mapping } from '../mapping/mapping.js';
import { withOptions } from '../mapping/mapping.js';
import { getOrCreate, WeakTable } from '../reflection/caches.js';
import { type Class, inherits, isClass, lineage, nameOf, unwrap } from '../reflection/classes.js';
import { buildPlan } from './build-plan.js';
import { DtoGraph } from './dto-graph.js';
import type { MappingRefSpec, PlanContext } from './mapping-ref-spec.js';
import { isUsable, MappingSource, subtypesBelow } from './mapping-source.js';
import type { MappingRef, Plan, PlanSettings } from './plan.js';

export interface RootSpec {
  readonly dto: Class | string;
  readonly entity?: Class | string | undefined;
  /** Picks the mapping, whatever class the entity has. */
  readonly generic?: Class | undefined;
  /** Keeps some of the bindings, for one entity of a composite. */
  readonly only?: readonly string[];
}

/** Makes each `MappingRef`, and through them the plans, for one registry and bean factory. */
export class Planner implements PlanContext {
  readonly source: MappingSource;
  readonly graph: DtoGraph;
  private readonly refs = new WeakTable<MappingRef>();

  constructor(readonly settings: PlanSettings) {
    this.source = new MappingSource(settings);
    this.graph = new DtoGraph(settings, this.source);
  }

  /** Where a whole call starts. */
  root({ dto, entity, generic, only }: RootSpec): MappingRef {
    const where = typeof dto === 'string' ? dto : nameOf(dto);
    const bean = (source?: Class | string): Bean | undefined =>
      source === undefined ? undefined : this.bean(source, where);
    return new PlannedRef(this, {
      where,
      dto: this.bean(dto, where),
      entity: bean(entity),
      generic: bean(generic),
      only,
    });
  }

  ref(keys: readonly (object | undefined)[], spec: () => MappingRefSpec): MappingRef {
    return this.refs.getOrCreate(keys, () => new PlannedRef(this, spec()));
  }

  bean(source: Class | string, where: string): Bean {
    return new Bean(source, this.settings.beanFactory, where);
  }
}

class PlannedRef implements MappingRef {
  readonly where: string;
  readonly dto: Bean;
  private readonly plans = new WeakMap<Class, Plan>();
  private ownIdentity: object | undefined;
  private entityBean: Bean | undefined;

  constructor(
    private readonly planner: Planner,
    private readonly spec: MappingRefSpec,
  ) {
    this.where = spec.where;
    this.dto = spec.dto;
  }

  get entity(): Bean | undefined {
    return (this.entityBean ??=
      this.spec.entity ?? this.spec.generic ?? this.boundEntity() ?? this.spec.fallback);
  }

  get isItem(): boolean {
    return this.spec.keys !== undefined;
  }

  get identity(): object {
    const { only, inline } = this.spec;
    return (this.ownIdentity ??=
      only ?? inline?.fields ?? inline?.construct ?? inline?.constructEntity ?? this.dtoClass());
  }

  plan(entityClass: Class): Plan {
    return getOrCreate(this.plans, entityClass, () =>
      buildPlan(this.planner, this, this.spec, this.dtoClass(), entityClass, this.mappingFor(entityClass)),
    );
  }

  expectedClass(): Class {
    const known = this.entity?.likely;
    if (known !== undefined || isUsable(this.mappingFor(Object))) return known ?? Object;
    return this.planner.source.entitiesOf(this.dtoClass())[0] ?? Object;
  }

  mappedSubclasses(): Class[] {
    if (this.spec.generic ?? this.spec.inline?.fields) return [];
    const declared = this.spec.entity?.declared;
    return this.planner.source
      .entitiesOf(this.dtoClass())
      .filter((type) => !declared || inherits(type, declared));
  }

  bindings(): readonly Binding[] | undefined {
    if (this.dto.declared === undefined) return undefined;
    const mapping = this.mappingFor(this.expectedClass());
    const ofSubtypes = subtypesBelow(this.dtoClass(), mapping)
      .map(({ dto }) => unwrap(dto))
      .filter(isClass)
      .flatMap((dto) => this.planner.source.allMappings(dto));
    return isUsable(mapping) ? [mapping, ...ofSubtypes].flatMap(({ bindings }) => bindings) : undefined;
  }

  private dtoClass(): Class {
    return this.planner.source.mappedClassOf(this.dto) ?? this.dto.require();
  }

  private mappingFor(entityClass: Class): Mapping {
    const { source } = this.planner;
    const { fields, ...constructors } = this.spec.inline ?? {};
    return withOptions(fields ? source.inline(fields) : this.bestMatch(entityClass), constructors);
  }

  private bestMatch(entityClass: Class): Mapping {
    const match = (type: Class | undefined): Mapping =>
      this.planner.source.bestMatch(this.dtoClass(), type ? lineage(type) : []);
    const { generic, entity } = this.spec;
    if (generic?.declared) return match(generic.declared);
    // A plain object says nothing about itself, so it counts as the declared class.
    if (entityClass !== Object) return match(entityClass);
    const mapping = match(entity?.likely);
    return isUsable(mapping) ? mapping : match(this.entity?.likely);
  }

  /** The entity that the DTO names: by decorator, or by being mapped for just one. */
  private boundEntity(): Bean | undefined {
    if (this.spec.inline?.fields || this.dto.declared === undefined) return undefined;
    const { source } = this.planner;
    const { entity, entityKey } = source.decoratorsOf(this.dtoClass()).options;
    const mapped = source.entitiesOf(this.dtoClass());
    const bound = entityKey ?? unwrap(entity) ?? (mapped.length === 1 ? mapped[0] : undefined);
    return typeof bound === 'string' || isClass(bound) ? this.planner.bean(bound, this.where) : undefined;
  }
}
