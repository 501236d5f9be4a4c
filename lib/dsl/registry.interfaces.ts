import type { FieldName, ProjectionPath } from '../mapping/entity-path.js';
import type { ConstructOptions, Subtype } from '../mapping/options.js';
import type { Class, ClassRef } from '../reflection/classes.js';
import type {
  DtoCollectionContext,
  DtoEntityContextAppender,
  DtoFieldContext,
  DtoMapContext,
  DtoProjectionContext,
  DtoReferenceContext,
} from './binding-contexts.js';

/**
 * Holds mappings that are declared in code. Registries share nothing.
 *
 * @example
 * registry.dto(OrderDto).forEntity(Order).withField('id').readOnly().and().withField('note');
 */
export interface Registry {
  /** Starts, or resumes, the mappings of a DTO class. */
  dto<Dto extends object>(dtoClass: Class<Dto>): DtoContext<Dto>;
  dto(beanKey: string): DtoContext;
}

/** The mappings of one DTO class. */
export interface DtoContext<Dto = unknown> {
  /** Registers the DTO class with the registry's bean factory. */
  alias(beanKey: string): this;
  /** Starts, or resumes, the mapping for an entity class and its subclasses. */
  forEntity(beanKey: string): DtoEntityContext<Dto>;
  forEntity<Entity extends object>(classOrInstance: Class<Entity> | Entity): DtoEntityContext<Dto, Entity>;
  /** Starts, or resumes, the mapping for every entity that has none of its own. */
  forEntityGeneric(): DtoEntityContext<Dto>;
  /** The mapping for exactly this class, if there is one. `Object` asks for the generic one. */
  has<Entity extends object>(entityClass: Class<Entity>): DtoEntityContext<Dto, Entity> | undefined;
  /** Copies a mapping, as it is now, to another entity class. */
  useContextFor<Entity extends object, Source = unknown>(
    context: DtoEntityContext<Dto, Source> | DtoEntityContextAppender<Dto, Source>,
    entityClass: Class<Entity>,
  ): DtoEntityContext<Dto, Entity>;
  useContextFor<Source>(
    context: DtoEntityContext<Dto, Source> | DtoEntityContextAppender<Dto, Source>,
    beanKey: string,
  ): DtoEntityContext<Dto>;
}

/** The mapping of one DTO and entity pair. Naming a field again resumes its binding. */
export interface DtoEntityContext<Dto = unknown, Entity = unknown> {
  /** Registers the entity class with the registry's bean factory. */
  alias(beanKey: string, representative?: Class): this;
  withField(name: FieldName<Dto>): DtoFieldContext<Dto, Entity>;
  withCollection(name: FieldName<Dto>): DtoCollectionContext<Dto, Entity>;
  withMap(name: FieldName<Dto>): DtoMapContext<Dto, Entity>;
  withReference(name: FieldName<Dto>): DtoReferenceContext<Dto, Entity>;
  withProjection(name: FieldName<Dto>, path?: ProjectionPath<Entity>): DtoProjectionContext<Dto, Entity>;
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
  accessors(style: 'properties' | 'methods'): this;
  from(...dtoClasses: (ClassRef | readonly ClassRef[])[]): this;
  pick(...fields: (string | readonly string[])[]): this;
  omit(...fields: (string | readonly string[])[]): this;
}
