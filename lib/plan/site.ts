import type { Bean } from '../adapters/bean.js';
import type { OrmProperty } from '../entity-model/orm-plugin.js';
import { mistakes } from '../errors/mistakes.js';
import type { Binding, BindingKind, OptionsByKind } from '../mapping/mapping.js';
import type { DtoOptions, ItemOptions } from '../mapping/options.js';
import { type Class, inherits, isClass, unwrap } from '../reflection/classes.js';
import { declaredType } from '../reflection/members.js';
import { toArray } from '../reflection/values.js';
import { type Access, Hop } from './hop.js';
import type { PlanContext } from './link-spec.js';
import type { AdapterUse, Link, Path } from './plan.js';
import { type Problem, type Report, reporter } from './problems.js';

const OPAQUE = new Set<unknown>([Object, Array, Map, Set, Promise, String, Number, Boolean, Date, Function]);

export interface PairSite {
  readonly context: PlanContext;
  readonly owner: string;
  readonly dtoClass: Class;
  readonly entityClass: Class;
  /** The entity's class, or the declared one where the entity is a plain object. */
  readonly declaredClass: Class;
  readonly options: DtoOptions;
  readonly problems: Problem[];
}

/** The end of a binding's path, and the entity to create there. */
export interface Target {
  readonly path: Path;
  readonly entity: Bean | undefined;
  /** What the ORM says lies there. */
  readonly inferred: Class | undefined;
}

/** One binding of one pair, with the means to resolve its options. */
export class Site<Kind extends BindingKind = BindingKind> {
  readonly name: string;
  readonly kind: Kind;
  readonly options: OptionsByKind[Kind];
  readonly where: string;
  readonly report: Report;
  readonly access: Access;
  private readonly shared: ItemOptions;

  constructor(
    readonly pair: PairSite,
    private readonly binding: Binding<Kind>,
  ) {
    ({ name: this.name, kind: this.kind, options: this.options } = binding);
    this.shared = binding.options;
    this.where = `${pair.owner}.${binding.name}`;
    this.report = reporter(pair.problems, this.where);
    this.access = {
      where: this.where,
      methods: pair.options.accessors === 'methods',
      orm: pair.context.settings.orm,
    };
  }

  get steps(): string[] {
    const { value } = this.shared;
    return value === undefined ? [this.name] : String(value).split('.');
  }

  /** The class whose metadata has the field's type. */
  get typeOwner(): Class {
    const { dtoClass } = this.pair;
    return declaredType(dtoClass, this.name) ? dtoClass : (this.binding.owner ?? dtoClass);
  }

  get nests(): boolean {
    return 'dto' in this.shared || (this.shared.dtoBeanKey ?? this.shared.fields) !== undefined;
  }

  /** Resolves an option and its `Key` twin, which wins. */
  bean(option: string, ref: unknown, key?: string): Bean | undefined {
    if (key === undefined && ref === undefined) return undefined;
    const source = key ?? unwrap(ref);
    if (typeof source === 'string' || isClass(source)) return this.pair.context.bean(source, this.where);
    return void this.report(mistakes.notAClass(option));
  }

  adapter(role: AdapterUse['role'], ref: unknown): AdapterUse | undefined {
    if (ref === undefined) return undefined;
    // A function with parameters is no thunk, but an attempt at the adapter itself.
    const isCallback = typeof ref === 'function' && !isClass(ref) && ref.length > 0;
    const resolved = (isCallback ? undefined : unwrap(ref)) as AdapterUse['ref'] | undefined | null;
    return resolved == null
      ? void this.report(mistakes.notAnAdapter(role))
      : { role, ref: resolved, where: this.where };
  }

  /** `endsInEntity` says that the last declared class is for the end of the path, and not for a step on the way. */
  target(endsInEntity: boolean): Target {
    const { steps } = this;
    const beans = this.entityBeans();
    const spare = beans.length - (steps.length - (endsInEntity ? 0 : 1));
    if (spare > 0 && !('converter' in this.shared)) this.report(mistakes.tooManyEntities(steps.join('.')));
    const entity =
      endsInEntity && (spare >= 0 || !this.endsElsewhere(beans.at(-1))) ? beans.pop() : undefined;

    const owners: (Class | undefined)[] = [];
    let owner: Class | undefined = this.pair.declaredClass;
    const hops = steps.map((name, index) => {
      const known = this.ormProperty(owner, name)?.target;
      const bean = beans[index] ?? this.bean('entity', known);
      const onRelated = this.ormProperty(owners.at(-1), steps[index - 1])?.kind === 'relation';
      owners.push(owner === Object ? undefined : owner);
      const emitted = declaredType(owner, name);
      owner =
        bean?.likely ??
        (OPAQUE.has(emitted) || (emitted && Symbol.iterator in emitted.prototype) ? undefined : emitted);
      return new Hop(name, { ...this.access, first: index === 0, onRelated }, bean);
    });
    const inferred = this.ormProperty(owners.at(-1), steps[steps.length - 1])?.target;
    return { path: { text: steps.join('.'), hops, owners }, entity, inferred };
  }

  link({ entity, inferred }: Target): Link | undefined {
    const { dto, dtoBeanKey, fields, construct, constructEntity, entityGenericType, entityGenericTypeKey } =
      this.shared;
    if (!this.nests) return void this.report(mistakes.noItemClass());
    const bean = this.bean('dto', 'dto' in this.shared ? (dto ?? null) : Object, dtoBeanKey);
    const generic = this.bean('entityGenericType', entityGenericType, entityGenericTypeKey);
    if (bean === undefined) return undefined;
    return this.pair.context.link([this.binding, inferred], () => ({
      where: this.where,
      dto: bean,
      entity,
      generic,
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
      .flatMap((ref) => unwrap(ref))
      .map((type) => this.bean('entity', type ?? null));
  }

  /** With too few classes, the last is for the way there if the nested DTO is bound to an unrelated entity. */
  private endsElsewhere(last: Bean | undefined): boolean {
    const dto = unwrap(this.shared.dto);
    const bound = isClass(dto)
      ? unwrap(this.pair.context.source.decoratorsOf(dto).options.entity)
      : undefined;
    return isClass(bound) && last?.likely !== undefined && !inherits(last.likely, bound);
  }
}
