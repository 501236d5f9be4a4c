import type { PathStep } from '../../plan/path-step.js';
import type { Property } from '../../plan/property.js';

/** The end of a path, as a write finds it. */
export interface Place {
  readonly owner: object;
  readonly property: Property;
  /** Whether this call made the owner. */
  readonly fresh: boolean;
}

/** What a write does at the end of a path. */
export interface Edit {
  readonly steps: readonly PathStep[];
  readonly where: string;
  /**
   * A `value` is replaced unseen, and a `link` is awaited first. `content` is awaited and changed in place,
   * as is a `step`, which `apply` walks on from.
   */
  readonly end: 'value' | 'link' | 'content' | 'step';
  /** Whether missing steps are made. */
  readonly creates: boolean;
  /** Gives what the property should hold: `current` itself to leave it. `latest` differs where another field has edited it. */
  apply(current: unknown, place: Place, latest?: unknown): unknown;
}

/** A write of null that found a step missing. */
export interface HeldNull {
  readonly edit: Edit;
  readonly index: number;
}
