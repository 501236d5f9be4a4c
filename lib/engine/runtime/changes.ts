import { pathTo, type Segment } from '../../errors/transfer-failure.js';
import { sameValue } from '../../reflection/equality.js';

/** One thing that a write changed. `from` and `to` are the entity's values. */
export interface Change {
  /** The DTO's path, such as `lines[2].quantity`. A removed item has the index that it had on the entity. */
  readonly path: string;
  readonly kind: 'set' | 'add' | 'remove';
  readonly from: unknown;
  readonly to: unknown;
}

export class ChangeLog {
  readonly changes: Change[] = [];
  /** Immutable entities that stand in for older ones. Their fields are reported, and they themselves are not. */
  rebuilt: Set<unknown> | undefined = undefined;
  /** The paths of the fields that the call may write and not read. */
  private secret: Set<string> | undefined = undefined;

  /** `root` is the path of the call's own object. */
  constructor(readonly root: string) {}

  add(path: string, kind: Change['kind'], from: unknown, to: unknown): void {
    this.changes.push({ path, kind, from: this.secret && this.isSecret(path) ? undefined : from, to });
  }

  /** Keeps the old values at a path, and below it, out of the log. */
  conceal(path: string): void {
    (this.secret ??= new Set()).add(path);
  }

  private isSecret(path: string): boolean {
    return [...path.matchAll(/[.[]|$/g)].some(({ index }) => this.secret?.has(path.slice(0, index)));
  }

  set(path: string, from: unknown, to: unknown): void {
    if (!sameValue(from, to)) this.add(path, 'set', from, to);
  }
}

/** The part of a call that records changes. Nothing is recorded while there is no path. */
interface Recorder {
  path: string | undefined;
  readonly log: ChangeLog | undefined;
}

export function report(
  { path, log }: Recorder,
  kind: Change['kind'],
  from: unknown,
  to: unknown,
  segment?: Segment,
): void {
  if (path !== undefined) log?.add(segment === undefined ? path : pathTo(path, segment), kind, from, to);
}

export function reportValue(call: Recorder, from: unknown, to: unknown, segment?: Segment): void {
  if (call.path !== undefined && !sameValue(from, to)) report(call, 'set', from, to, segment);
}

/** Whether a write gave another entity, rather than the same one or its rebuilt self. */
export function wasReplaced(call: Recorder, from: unknown, to: unknown): boolean {
  return from !== to && call.log?.rebuilt?.has(to) !== true;
}

/** A new object is one change, reported by whoever attaches it, unless it is the call's own result. */
export function quietly(call: Recorder, create: () => unknown): unknown {
  const { path } = call;
  if (path !== call.log?.root) call.path = undefined;
  const created = create();
  call.path = path;
  return created;
}
