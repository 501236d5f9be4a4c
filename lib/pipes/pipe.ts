import type { Step, StepKind } from '../plan/plan.js';
import type { Run } from './run.js';

/** Moves one binding's value, in both directions. Any method may return a `Pending`. */
export interface Pipe<Kind extends StepKind = StepKind> {
  readonly step: Step<Kind>;
  /** The value for the DTO, or undefined to leave the DTO as it is. */
  read(entity: object, run: Run): unknown;
  /** Writes a DTO's value, never undefined. The path starts at `holder`, which is the entity or a stand-in for it. */
  write(value: unknown, entity: object, holder: object, run: Run, fresh: boolean): unknown;
  /** Notes, ahead of a write, the keys that this value will need fetched. */
  announce?(value: unknown, run: Run): void;
  /** Matches the items of this value to stored ones ahead of its turn, where identity is tracked. */
  claim?(value: unknown, entity: object, run: Run): void;
  /** A key in the entity's form, where that is not the DTO's. */
  storedForm?(key: unknown, run: Run): unknown;
  /** For `matchBy`: the checked key in a DTO's value, where that is not the value itself. */
  keyOfValue?(value: unknown, run: Run): unknown;
  /** For `matchBy`: the entity's key, where that is not what `read` gives. */
  keyOfEntity?(entity: object, run: Run): unknown;
}
