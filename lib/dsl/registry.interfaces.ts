import type { Class } from '../reflection/classes.js';
import type { DtoEntityContext, DtoEntityContextAppender } from './binding-contexts.js';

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
