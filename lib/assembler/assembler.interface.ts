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
  assembleDtos(dtos: Dto[], entities: Iterable<Entity>, ...tools: Tools): Dto[];
  assembleDtos(dtos: Set<Dto>, entities: Iterable<Entity>, ...tools: Tools): Set<Dto>;
  assembleDtosAsync(dtos: Dto[], entities: Iterable<Entity>, ...tools: Tools): Promise<Dto[]>;
  assembleDtosAsync(dtos: Set<Dto>, entities: Iterable<Entity>, ...tools: Tools): Promise<Set<Dto>>;
  /** Fills an empty array or Set with a new entity for each DTO. */
  assembleEntities(dtos: Iterable<Sent<Dto>>, entities: Entity[], ...tools: Tools): Entity[];
  assembleEntities(dtos: Iterable<Sent<Dto>>, entities: Set<Entity>, ...tools: Tools): Set<Entity>;
  assembleEntitiesAsync(dtos: Iterable<Sent<Dto>>, entities: Entity[], ...tools: Tools): Promise<Entity[]>;
  assembleEntitiesAsync(
    dtos: Iterable<Sent<Dto>>,
    entities: Set<Entity>,
    ...tools: Tools
  ): Promise<Set<Entity>>;
}
