import type { FieldKind, FieldPlan, MappingRef } from '../../plan/plan.js';
import type { Call } from '../runtime/call.js';
import type { Place } from '../runtime/edit.js';

/** Moves one binding's value, in both directions. Any method may return a `Pending`. */
export interface Pipe<Kind extends FieldKind = FieldKind> {
  readonly field: FieldPlan<Kind>;
  /** The value for the DTO, or undefined to leave the DTO as it is. */
  read(entity: object, call: Call): unknown;
  /** Writes a DTO's value, never undefined. The path starts at `holder`, which is the entity or a stand-in for it. */
  write(value: unknown, entity: object, holder: object, call: Call, fresh: boolean): unknown;
  /** Notes, ahead of a write, the keys that this value will need fetched. */
  collectKeys?(value: unknown, call: Call): void;
  /** Matches the items of this value to stored ones ahead of the write, where identity is tracked. */
  reserve?(value: unknown, entity: object, call: Call): void;
  /** A key in the entity's form, where that is not the DTO's. */
  storedForm?(key: unknown, call: Call): unknown;
  /** For `matchBy`: the checked key in a DTO's value, where that is not the value itself. */
  keyOfValue?(value: unknown, call: Call): unknown;
  /** For `matchBy`: the entity's key, where that is not what `read` gives. */
  keyOfEntity?(entity: object, call: Call): unknown;
}

/** How a pipe reaches the mapping of a nested DTO. Reads and writes may return a `Pending`. */
export interface NestedMapper {
  readonly ref: MappingRef;
  /** Whether one source gives one target. */
  readonly tracked: boolean;
  read(entity: unknown, call: Call): unknown;
  readAll(entities: readonly unknown[], call: Call): unknown;
  /** Updates `current`, or creates an entity for `place`. Gives the entity that should stand there. */
  write(dto: unknown, current: unknown, call: Call, place: Place): unknown;
  collectKeys(dto: unknown, call: Call): void;
  /** The pipes by field, for an entity's class or else the expected one. */
  pipesFor(entity?: object): ReadonlyMap<string, Pipe>;
  /** The pipe of a key field, which a subtype may be the one to bind. */
  pipeNamed(name: string, entity?: object): Pipe;
}
