import type { Change } from 'nestjs-geda';
import type { Row, Table, Type } from './storage.js';

export type Found<T> = Map<unknown, T>;
export type Fetch = <T>(type: Type<T>, keys: unknown[]) => Promise<Found<T>>;

/** An entity with a list and references, its DTO, and the code that one would write by hand for them. */
export interface Model<Entity = object, Dto = object> {
  readonly Entity: Type<Entity>;
  readonly Dto: Type<Dto>;
  readonly tables: readonly Table[];
  readonly rows: ReadonlyMap<Type, Row[]>;
  /** Edits a body in a way that differs with each `side`. */
  edit(body: Dto, side: number): void;
  read(entity: Entity): Dto;
  create(body: Dto, fetch: Fetch): Promise<Entity>;
  update(body: Dto, entity: Entity, fetch: Fetch): Promise<Entity>;
  updateAndLog(
    body: Dto,
    entity: Entity,
    fetch: Fetch,
    onChanges: (changes: Change[]) => void,
  ): Promise<Entity>;
}

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
