import type { Bean } from '../adapters/bean.js';
import type { OrmProperty } from '../entity-model/orm-plugin.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import {
  type Binding,
  type BindingKind,
  createBinding,
  isListed,
  type OptionsByKind,
} from '../mapping/mapping.js';
import type { DtoOptions, ItemOptions } from '../mapping/options.js';
import { type Class, inherits, isClass, unwrap } from '../reflection/classes.js';
import { declaredType } from '../reflection/members.js';
import { toArray } from '../reflection/values.js';
import { isDrizzleTable } from './drizzle-table.js';
import type { PlanContext } from './mapping-ref-spec.js';
import { pathByNaming } from './naming.js';
import { type Access, PathStep } from './path-step.js';
import type { AdapterUse, FieldPlanPart, MappingRef, Path } from './plan.js';
import { type Problem, type Report, reporter } from './problems.js';

const OPAQUE = new Set<unknown>([Object, Array, Map, Set, Promise, String, Number, Boolean, Date, Function]);

export interface PlanInProgress {
  readonly context: PlanContext;
  readonly owner: string;
  readonly dtoClass: Class;
  readonly entityClass: Class;
  /** The entity's class, or the declared one where the entity is a plain object. */
  readonly declaredClass: Class;
  readonly options: DtoOptions;
  /** The fields and properties that say which entity an object is. */
  readonly keys: readonly string[];
  readonly problems: Problem[];
}

/** The end of a binding's path, and the entity to create there. */
export interface Target {
  readonly path: Path;
  readonly entity: Bean | undefined;
  /** What the ORM says lies there. */
  readonly inferred: Class | undefined;
}

/** Undefined when the binding is too broken to resolve; the reason has been reported. */
export type Built = (FieldPlanPart & { readonly path: Path }) | undefined;

/** One binding of one plan, with the means to resolve its options. */
export class BindingResolver<Kind extends BindingKind = BindingKind> {
  readonly name: string;
  readonly kind: Kind;
  readonly options: OptionsByKind[Kind];
  readonly where: string;
  readonly report: Report;
  readonly access: Access;
  private readonly shared: ItemOptions;

  constructor(
    readonly plan: PlanInProgress,
    readonly declared: Binding<Kind>,
  ) {
    ({ name: this.name, kind: this.kind, options: this.options } = declared);
    this.shared = declared.options;
    this.where = `${plan.owner}.${declared.name}`;
    this.report = reporter(plan.problems, this.where);
    this.access = {
      where: this.where,
      methods: plan.options.accessors === 'methods',
      orm: plan.context.settings.orm,
    };
  }

  get names(): string[] {
    const { naming = this.plan.context.settings.naming } = this.plan.options;
    const usual = isListed(this.declared as Binding) ? this.name : pathByNaming(this.name, naming);
    const { value = usual ?? '' } = this.shared;
    return String(value).split('.');
  }

  /** The same binding, with a class in place of its nested DTO's bean key. */
  withDto(dto: Class): BindingResolver {
    const options = { ...this.options, dtoBeanKey: undefined, dto };
    const problems: Problem[] = [];
    return new BindingResolver(
      { ...this.plan, problems },
      createBinding(this.kind, this.name, options, this.declared.owner),
    );
  }

  /** The class whose metadata has the field's type. */
  get typeOwner(): Class {
    const { dtoClass } = this.plan;
    return declaredType(dtoClass, this.name) ? dtoClass : (this.declared.owner ?? dtoClass);
  }

  get nests(): boolean {
    return 'dto' in this.shared || (this.shared.dtoBeanKey ?? this.shared.fields) !== undefined;
  }

  /** Resolves an option and its `Key` twin, which wins. */
  bean(option: string, given: unknown, key?: string): Bean | undefined {
    if (key === undefined && given === undefined) return undefined;
    const source = key ?? unwrap(given);
    if (typeof source === 'string' || isClass(source)) return this.plan.context.bean(source, this.where);
    return void this.report(
      isDrizzleTable(source) ? mappingMessages.tableAsEntity() : mappingMessages.notAClass(option),
    );
  }

  adapter(role: AdapterUse['role'], given: unknown): AdapterUse | undefined {
    if (given === undefined) return undefined;
    // A function with parameters is no thunk, but an attempt at the adapter itself.
    const isCallback = typeof given === 'function' && !isClass(given) && given.length > 0;
    const resolved = (isCallback ? undefined : unwrap(given)) as AdapterUse['ref'] | undefined | null;
    return resolved == null
      ? void this.report(mappingMessages.notAnAdapter(role))
      : { role, ref: resolved, where: this.where };
  }

  /** `endsInEntity` says that the last declared class is for the end of the path, and not for a step on the way. */
  target(endsInEntity: boolean): Target {
    const { names } = this;
    const beans = this.entityBeans();
    const spare = beans.length - (names.length - (endsInEntity ? 0 : 1));
    if (spare > 0 && !(this.kind === 'field' && 'converter' in this.shared))
      this.report(mappingMessages.tooManyEntities(names.join('.')));
    const entity =
      endsInEntity && (spare >= 0 || !this.endsElsewhere(beans.at(-1))) ? beans.pop() : undefined;

    const owners: (Class | undefined)[] = [];
    let owner: Class | undefined = this.plan.declaredClass;
    const steps = names.map((name, index) => {
      const known = this.ormProperty(owner, name)?.target;
      const bean = beans[index] ?? this.bean('entity', known);
      const onRelated = this.ormProperty(owners.at(-1), names[index - 1])?.kind === 'relation';
      owners.push(owner === Object ? undefined : owner);
      const emitted = declaredType(owner, name);
      owner =
        bean?.likely ??
        (OPAQUE.has(emitted) || (emitted && Symbol.iterator in emitted.prototype) ? undefined : emitted);
      return new PathStep(
        name,
        { ...this.access, first: index === 0, onRelated, declared: owners.at(-1) },
        bean,
      );
    });
    const inferred = this.ormProperty(owners.at(-1), names[names.length - 1])?.target;
    return { path: { text: names.join('.'), steps, owners }, entity, inferred };
  }

  ref({ entity, inferred }: Target, keys?: readonly string[]): MappingRef | undefined {
    const { dto, dtoBeanKey, fields, construct, constructEntity, entityGenericType, entityGenericTypeKey } =
      this.shared;
    if (!this.nests) return void this.report(mappingMessages.noItemClass());
    const bean = this.bean('dto', 'dto' in this.shared ? (dto ?? null) : Object, dtoBeanKey);
    const generic = this.bean('entityGenericType', entityGenericType, entityGenericTypeKey);
    if (bean === undefined) return undefined;
    return this.plan.context.ref([this.declared, inferred], () => ({
      where: this.where,
      dto: bean,
      entity,
      generic,
      keys,
      fallback: this.bean('entity', inferred),
      inline: { fields, ...(construct && { construct }), ...(constructEntity && { constructEntity }) },
    }));
  }

  private ormProperty(owner: Class | undefined, name: string): OrmProperty | undefined {
    return owner && this.access.orm?.propertiesOf(owner)?.get(name);
  }

  private entityBeans(): (Bean | undefined)[] {
    const { entity, entityBeanKeys } = this.shared;
    if (entityBeanKeys !== undefined)
      return toArray(entityBeanKeys).map((key) => this.bean('entity', undefined, key));
    return toArray(entity)
      .flatMap((given) => unwrap(given))
      .map((type) => this.bean('entity', type ?? null));
  }

  /** With too few classes, the last is for the way there if the nested DTO is bound to an unrelated entity. */
  private endsElsewhere(last: Bean | undefined): boolean {
    const dto = unwrap(this.shared.dto);
    const bound = isClass(dto)
      ? unwrap(this.plan.context.source.decoratorsOf(dto).options.entity)
      : undefined;
    return isClass(bound) && last?.likely !== undefined && !inherits(last.likely, bound);
  }
}
