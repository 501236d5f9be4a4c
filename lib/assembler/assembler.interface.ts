import type { BeanFactory } from '../adapters/adapter.interfaces.js';
import type { Adapters } from '../adapters/adapters-repository.js';

export type Tools = [adapters?: Adapters | null, beanFactory?: BeanFactory | null];

/** A body may leave out any field, at any depth, and need not be an instance. */
type Sent<Dto> = Dto | object;

/** Transfers between one DTO class and one entity class. The DTO comes first and the entity second, always. */
export interface Assembler<Dto = object, Entity = object> {
  /** Fills the DTO and returns it, or returns a new one if its class is immutable. */
  assembleDto<Target extends Dto>(dto: Target, entity: Entity, ...tools: Tools): Target;
  assembleDtoAsync<Target extends Dto>(dto: Target, entity: Entity, ...tools: Tools): Promise<Target>;
  /** Updates the entity and returns it, or returns its replacement if its class is immutable. */
  assembleEntity<Target extends Entity>(dto: Sent<Dto>, entity: Target, ...tools: Tools): Target;
  assembleEntityAsync<Target extends Entity>(
    dto: Sent<Dto>,
    entity: Target,
    ...tools: Tools
  ): Promise<Target>;
  /** Fills an empty array or Set with a DTO for each entity. */
  assembleDtos<Dtos extends Dto[] | Set<Dto>>(dtos: Dtos, entities: Iterable<Entity>, ...tools: Tools): Dtos;
  assembleDtosAsync<Dtos extends Dto[] | Set<Dto>>(
    dtos: Dtos,
    entities: Iterable<Entity>,
    ...tools: Tools
  ): Promise<Dtos>;
  /** Fills an empty array or Set with a new entity for each DTO. */
  assembleEntities<Entities extends Entity[] | Set<Entity>>(
    dtos: Iterable<Sent<Dto>>,
    entities: Entities,
    ...tools: Tools
  ): Entities;
  assembleEntitiesAsync<Entities extends Entity[] | Set<Entity>>(
    dtos: Iterable<Sent<Dto>>,
    entities: Entities,
    ...tools: Tools
  ): Promise<Entities>;
}
