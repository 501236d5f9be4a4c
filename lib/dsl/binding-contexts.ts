import type {
  AdapterRef,
  BindingRetriever,
  DtoToEntityMatcher,
  ValueConverter,
  ValueType,
} from '../adapters/adapter.interfaces.js';
import type { ColumnLists, ColumnName } from '../mapping/column-types.js';
import type { EntityPath, FieldName, ProjectionPath } from '../mapping/entity-path.js';
import type {
  ConstructOptions,
  DtoCollectionOptions,
  DtoCountOptions,
  DtoOptions,
  Groups,
  Naming,
  NestedOptions,
  Ordering,
  Subtype,
} from '../mapping/options.js';
import type { Class, ClassRef } from '../reflection/classes.js';

type SharedName<Dto, Entity> = FieldName<Dto> & ColumnName<Entity>;

// Each method sets the decorator option of the same name; mapping/options.ts says what they mean.

/** The mapping of one DTO class to one entity class. Naming a field again resumes its binding. */
export interface DtoEntityContext<Dto = unknown, Entity = unknown> {
  /** Registers the entity class with the registry's bean factory. */
  alias(beanKey: string, representative?: Class): this;
  withField(name: FieldName<Dto>): DtoFieldContext<Dto, Entity>;
  /** The DSL's `FieldsOf`: binds each named column to the DTO's field of the same name. */
  withFields<
    ReadOnly extends SharedName<Dto, Entity> = never,
    Writable extends SharedName<Dto, Entity> = never,
  >(
    columns: ColumnLists<Entity, ReadOnly, Writable>,
  ): DtoEntityContextAppender<Dto, Entity>;
  withCollection(name: FieldName<Dto>): DtoCollectionContext<Dto, Entity>;
  withMap(name: FieldName<Dto>): DtoMapContext<Dto, Entity>;
  withReference(name: FieldName<Dto>): DtoReferenceContext<Dto, Entity>;
  withProjection(name: FieldName<Dto>, path?: ProjectionPath<Entity>): DtoProjectionContext<Dto, Entity>;
  withCount(name: FieldName<Dto>, path?: EntityPath<Entity>): DtoCountContext<Dto, Entity>;
  withExists(name: FieldName<Dto>, path?: EntityPath<Entity>): DtoCountContext<Dto, Entity>;
  /** Binds by name every field that both the DTO and the given class show at run time. */
  withFieldsSameAsIn(
    classOrKey: Class | string,
    ...excluding: FieldName<Dto>[]
  ): DtoEntityContextAppender<Dto, Entity>;

  // The options of `@Dto`.
  discriminator(field: string): this;
  subtypes(...subtypes: (Subtype | readonly Subtype[])[]): this;
  construct(build: NonNullable<ConstructOptions['construct']>): this;
  constructEntity(build: NonNullable<ConstructOptions['constructEntity']>): this;
  convert(on?: boolean): this;
  naming(naming: Naming): this;
  afterRead(hook: NonNullable<DtoOptions['afterRead']>): this;
  afterWrite(hook: NonNullable<DtoOptions['afterWrite']>): this;
  schema(rule: NonNullable<DtoOptions['schema']>): this;
  accessors(style: 'properties' | 'methods'): this;
  from(...dtoClasses: (ClassRef | readonly ClassRef[])[]): this;
  pick(...fields: (string | readonly string[])[]): this;
  omit(...fields: (string | readonly string[])[]): this;
}

/** Leads from one binding to the next. */
export interface DtoEntityContextAppender<Dto = unknown, Entity = unknown> {
  and(): DtoEntityContext<Dto, Entity>;
}

interface BindingSteps<Dto, Entity> extends DtoEntityContextAppender<Dto, Entity> {
  needs(...paths: (ProjectionPath<Entity> | readonly ProjectionPath<Entity>[])[]): this;
  schema(rule: NonNullable<DtoOptions['schema']>): this;
  groups(groups: Groups): this;
  groups(...groups: string[]): this;
}

interface ConversionSteps {
  converter(converter: AdapterRef<ValueConverter>): this;
  types(dtoType: ValueType, entityType: ValueType): this;
  types(pair: readonly [ValueType, ValueType]): this;
}

interface DirectionSteps<Dto, Entity> extends BindingSteps<Dto, Entity> {
  readOnly(on?: boolean): this;
  writeOnly(on?: boolean): this;
  required(on?: boolean): this;
}

interface PathSteps<Dto, Entity> extends DirectionSteps<Dto, Entity> {
  /** Sets `value`, the dotted path on the entity. */
  forField(path: EntityPath<Entity>): this;
  entity(...classes: (ClassRef | readonly ClassRef[])[]): this;
  entityBeanKeys(...keys: (string | readonly string[])[]): this;
}

interface NestedSteps<Dto, Entity> extends PathSteps<Dto, Entity> {
  dto(dtoClass: ClassRef): this;
  dtoBeanKey(key: string): this;
  fields(fields: NonNullable<NestedOptions['fields']>): this;
  construct(build: NonNullable<NestedOptions['construct']>): this;
  constructEntity(build: NonNullable<NestedOptions['constructEntity']>): this;
}

interface RetrieverSteps {
  retriever(retriever: AdapterRef<BindingRetriever>): this;
  onMissing(policy: 'error' | 'null' | 'create'): this;
}

interface OrderSteps {
  orderBy(ordering: Ordering): this;
  orderBy(...fields: string[]): this;
}

interface ItemSteps<Dto, Entity> extends NestedSteps<Dto, Entity> {
  matchBy(...fields: (string | readonly string[])[]): this;
  maxItems(most: number): this;
  dtoToEntityMatcher(matcher: AdapterRef<DtoToEntityMatcher>): this;
  dtoToEntityMatcherKey(key: string): this;
  entityGenericType(entityClass: ClassRef): this;
  entityGenericTypeKey(key: string): this;
}

/** The DSL's `@DtoField`. */
export interface DtoFieldContext<Dto = unknown, Entity = unknown>
  extends NestedSteps<Dto, Entity>, ConversionSteps {
  each(on?: boolean): this;
  maxItems(most: number): this;
  version(check?: boolean | 'required'): this;
  inverse(property: string): this;
  convert(on?: boolean): this;
  /** Makes this a virtual field. */
  forVirtual(): DtoVirtualFieldContext<Dto, Entity>;
  /** Makes this a parent, fetched by the given field of the nested DTO. Default: `'id'`. */
  dtoParent(key?: string): DtoParentContext<Dto, Entity>;
}

/** The DSL's `@DtoParent`. */
export interface DtoParentContext<Dto = unknown, Entity = unknown>
  extends NestedSteps<Dto, Entity>, RetrieverSteps {}

/** The DSL's `@DtoVirtualField`. */
export interface DtoVirtualFieldContext<Dto = unknown, Entity = unknown> extends DirectionSteps<Dto, Entity> {
  converter(converter: AdapterRef<ValueConverter>): this;
}

/** The DSL's `@DtoCollection`. */
export interface DtoCollectionContext<Dto = unknown, Entity = unknown>
  extends ItemSteps<Dto, Entity>, OrderSteps {
  dtoCollectionClass(container: ClassRef): this;
  dtoCollectionClassKey(key: string): this;
  entityCollectionClass(container: ClassRef): this;
  entityCollectionClassKey(key: string): this;
  where(keep: NonNullable<DtoCollectionOptions['where']>): this;
  whereDto(keep: NonNullable<DtoCollectionOptions['whereDto']>): this;
  keepDtoOrder(on?: boolean): this;
  removeMissing(on?: boolean): this;
  inverse(property: string): this;
  onUnknownKey(policy: 'add' | 'reject'): this;
}

/** The DSL's `@DtoMap`. */
export interface DtoMapContext<Dto = unknown, Entity = unknown> extends ItemSteps<Dto, Entity> {
  dtoMapClass(container: ClassRef): this;
  dtoMapClassKey(key: string): this;
  entityMapOrCollectionClass(container: ClassRef): this;
  entityMapOrCollectionClassKey(key: string): this;
  entityCollectionMapKey(property: string): this;
  useEntityMapKey(on?: boolean): this;
}

/** The DSL's `@DtoReference`. */
export interface DtoReferenceContext<Dto = unknown, Entity = unknown>
  extends PathSteps<Dto, Entity>, RetrieverSteps, ConversionSteps, OrderSteps {
  forField(path: EntityPath<Entity> | ProjectionPath<Entity>): this;
  maxItems(most: number): this;
  key(property: string | readonly string[]): this;
  many(on?: boolean): this;
}

/** The DSL's `@DtoProjection`. */
export interface DtoProjectionContext<Dto = unknown, Entity = unknown>
  extends BindingSteps<Dto, Entity>, OrderSteps, ConversionSteps {
  forField(path: ProjectionPath<Entity>): this;
}

/** The DSL's `@DtoCount` and `@DtoExists`. */
export interface DtoCountContext<Dto = unknown, Entity = unknown> extends DtoEntityContextAppender<
  Dto,
  Entity
> {
  forField(path: EntityPath<Entity>): this;
  match(values: NonNullable<DtoCountOptions['match']>): this;
  schema(rule: NonNullable<DtoOptions['schema']>): this;
  groups(groups: Groups): this;
  groups(...groups: string[]): this;
}
