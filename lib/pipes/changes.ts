import { formatPath, type Segment } from '../errors/fault.js';
import { sameValue } from '../reflection/equality.js';
import type { Run } from './run.js';

/** One thing that a write changed. `from` and `to` are the entity's values. */
export interface Change {
  /** The DTO's path, such as `lines[2].quantity`. A removed item has the index that it had on the entity. */
  readonly path: string;
  readonly kind: 'set' | 'add' | 'remove';
  readonly from: unknown;
  readonly to: unknown;
}

export interface Trail {
  readonly parent?: Trail;
  readonly segment?: Segment;
}

export class ChangeLog {
  readonly changes: Change[] = [];
  /** Immutable entities that stand in for older ones. Their fields are reported, and they themselves are not. */
  readonly rebuilt = new Set<unknown>();

  constructor(readonly root: Trail) {}
}

export function report(run: Run, kind: Change['kind'], from: unknown, to: unknown, segment?: Segment): void {
  const segments = segment === undefined ? [] : [segment];
  for (let trail = run.trail; trail?.segment !== undefined; trail = trail.parent)
    segments.push(trail.segment);
  if (run.trail !== undefined)
    run.log?.changes.push({ path: formatPath(segments.reverse()), kind, from, to });
}

export function reportValue(run: Run, from: unknown, to: unknown, segment?: Segment): void {
  if (run.trail !== undefined && !sameValue(from, to)) report(run, 'set', from, to, segment);
}

/** Whether a write gave another entity, rather than the same one or its rebuilt self. */
export function wasReplaced(run: Run, from: unknown, to: unknown): boolean {
  return from !== to && run.log?.rebuilt.has(to) !== true;
}

/** A new object is one change, reported by whoever attaches it, unless it is the call's own result. */
export function quietly(run: Run, create: () => unknown): unknown {
  const { trail } = run;
  if (trail !== run.log?.root) run.trail = undefined;
  const created = create();
  run.trail = trail;
  return created;
}
