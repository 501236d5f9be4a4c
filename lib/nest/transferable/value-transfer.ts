import { sendable } from '../../engine/pipes/collections/sendable.js';
import { itemsOf } from '../../engine/runtime/containers.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { isDtoClass } from '../../plan/dto-instances.js';
import type { FieldPlan, Plan } from '../../plan/plan.js';
import { mistakeAt } from '../../plan/problems.js';
import { type Class, classOf, type Fields, inherits, nameOf } from '../../reflection/classes.js';
import {
  isArray,
  isCollection,
  isMap,
  isObject,
  isPlainObject,
  isRecordLike,
  isSet,
} from '../../reflection/values.js';
import type { DtoSupport } from '../../support/dto-support.js';
import type { TransferOptions } from '../../support/support.options.js';
import type { Declaration, NamedClass } from './declaration.js';
import { Direction } from './transferable.options.js';

/** What `perCall` said of whoever called a method. */
export type Caller = Pick<TransferOptions, 'groups' | 'locals'>;

export function andThen(value: unknown, async: boolean, next: (value: unknown) => unknown): unknown {
  return async ? Promise.resolve(value).then(next) : next(value);
}

/** Converts objects and lists in one direction, through the support's public methods. */
export class ValueTransfer {
  readonly writes: boolean;
  /** The class of the last single object that was converted. No such class is a list, a promise or the target. */
  familiar: unknown = Symbol();
  private readonly options: TransferOptions | undefined;
  /** For filling a given DTO, where the declared class picks the mapping. */
  private readonly fillOptions: TransferOptions;

  constructor(
    private readonly support: DtoSupport,
    private readonly declaration: Declaration,
    direction: Direction,
    private readonly target: NamedClass | undefined,
    filter: NamedClass | undefined,
    caller: Caller | undefined,
  ) {
    const { context, registry } = declaration.options;
    this.writes = direction === Direction.DTO_TO_ENTITY;
    const mode = this.writes ? declaration.options.mode : undefined;
    const shared = { context, registry, ...(mode && { mode }), ...caller };
    this.fillOptions = { ...shared, dtoClass: (filter ?? declaration.dto)?.ref };
    const dtoClass = this.writes ? this.fillOptions.dtoClass : filter?.ref;
    this.options =
      (context ?? registry ?? dtoClass ?? mode ?? caller) === undefined ? undefined : { ...shared, dtoClass };
  }

  /** Whether a collection holds many objects, rather than being one list of names and values. */
  isBatch(value: Iterable<unknown>): boolean {
    return this.writes || this.declaration.entity?.type !== Array || typeof itemsOf(value)[0] !== 'string';
  }

  convert(value: unknown, async: boolean): unknown {
    if (value == null) return value;
    if (isCollection(value) && this.isBatch(value)) return this.convertAll(value, async);
    if (this.isConverted(value)) return value;
    if (!this.writes && isObject(value)) this.refusePage(value);
    if (
      isObject(value) &&
      value.constructor === classOf(value) &&
      value.constructor !== Object &&
      !isCollection(value)
    )
      this.familiar = value.constructor;
    return this.convertObject(value, async);
  }

  convertObject(value: unknown, async: boolean): unknown {
    return this.assemble(value, this.targetRef(), this.options, async);
  }

  canFill(target: unknown): boolean {
    if (!isObject(target)) return false;
    const [own, wanted] = [classOf(target), this.target?.type];
    if (wanted === undefined || [own, wanted].includes(Object) || isCollection(target) || isMap(target))
      return true;
    const created = typeof this.target?.ref === 'string' ? this.target.ref : wanted;
    const implementation = this.declaration.cache?.beanFactory.getImplementation?.(created);
    return (
      own === implementation ||
      inherits(own, wanted) ||
      inherits(wanted, own) ||
      (!this.writes && this.isDto(own))
    );
  }

  fill(source: unknown, target: object, async: boolean): unknown {
    return this.assemble(source, target, this.fillOptions, async);
  }

  private assemble(
    source: unknown,
    target: object | string,
    options: TransferOptions | undefined,
    async: boolean,
  ): unknown {
    const { support } = this;
    if (this.writes)
      return async
        ? support.assembleEntityAsync(source, target, options)
        : support.assembleEntity(source, target, options);
    return async
      ? support.assembleDtoAsync(target, source, options)
      : support.assembleDto(target, source, options);
  }

  private convertAll(collection: Iterable<unknown>, async: boolean): unknown {
    const items = itemsOf(collection);
    const raw = items.some((item) => this.isConverted(item))
      ? items.filter((item) => !this.isConverted(item))
      : items;
    if (raw.length === 0 && items.length > 0) return collection;
    return andThen(this.assembleAll(raw, async), async, (converted) => {
      const fresh = converted as unknown[];
      let next = 0;
      const all =
        raw === items
          ? fresh
          : items.flatMap((item) => (this.isConverted(item) ? [item] : fresh.slice(next, ++next)));
      return isSet(collection) ? sendable(new Set(all), this.declaration.where) : all;
    });
  }

  private assembleAll(items: readonly unknown[], async: boolean): unknown {
    const { support, options } = this;
    const target = this.targetRef();
    if (this.writes)
      return async
        ? support.assembleEntitiesAsync(items, target, options)
        : support.assembleEntities(items, target, options);
    return async
      ? support.assembleDtosAsync(target, items, options)
      : support.assembleDtos(target, items, options);
  }

  /** An entity may extend its DTO, or a DTO its entity, so `instanceof` alone would let one pass unconverted. */
  private isConverted(value: unknown): boolean {
    const type = this.target?.type;
    if (type === undefined || !(value instanceof type) || type === Object || !isObject(value)) return false;
    const own = classOf(value);
    if (this.writes) return own !== this.declaration.dto?.type && !this.isDto(own);
    return own === type || this.isDto(own);
  }

  /** A page, an event, a Map of entities or a stream would be read as one entity with none of its fields. */
  private refusePage(value: Fields): void {
    if (value.constructor === this.familiar) return;
    const isWrapper =
      isMap(value) ||
      Symbol.asyncIterator in value ||
      Object.values(value).some((part) => isArray(part) || isRecordLike(part));
    const plan = isWrapper
      ? this.declaration.cache?.root(this.targetRef()).classMapperFor(value).plan
      : undefined;
    const has = ({ path }: FieldPlan): boolean =>
      path.steps.length === 0 || path.steps[0].name in value || path.steps[0].read(value) !== undefined;
    if (plan === undefined) return;
    const isEmpty = !plan.subtypes && plan.fields.length > 0 && !plan.fields.some(has);
    const hasCursor = value.next === null || typeof value.next === 'string';
    const isPage = isArray(value.items) && (typeof value.total === 'number' || hasCursor);
    if (!isEmpty && !(isPage && this.isPageOf(value, plan))) return;
    const dto = nameOf(plan.dtoClass);
    throw mistakeAt(
      this.declaration.where,
      isPage ? nestMessages.unmarkedPage(dto, hasCursor) : nestMessages.nothingMapped(dto),
    );
  }

  /** Tells a page from an entity for a DTO that has a `total` or `items` itself, as an order's and an envelope do. */
  private isPageOf(value: Fields, { dtoClass, fields }: Plan): boolean {
    if (!isPlainObject(value) || Object.keys(value).length > 2) return false;
    const [first] = value.items as unknown[];
    const entity = this.declaration.cache?.root(this.targetRef()).ref.entity?.declared;
    const isBound = entity !== undefined && entity !== Object;
    if (first instanceof dtoClass || (isBound && first instanceof entity)) return true;
    const names = fields.flatMap(({ path }) => path.steps.at(0)?.name ?? []);
    return isBound && !names.includes('items') && names.some((name) => !(name in value));
  }

  private isDto(type: Class): boolean {
    return isDtoClass(type, this.declaration.cache?.planner.settings ?? { store: undefined });
  }

  private targetRef(): Class | string {
    if (this.target !== undefined) return this.target.ref;
    throw mistakeAt(this.declaration.where, nestMessages.noTargetClass(this.writes ? 'entity' : 'dto'));
  }
}
