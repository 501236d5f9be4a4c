import type { Hook } from '../../plan/plan.js';
import { after } from '../runtime/pending.js';
import { snapshotAround } from '../runtime/snapshot.js';
import type { Routine } from './class-mapper.js';

/** Runs a mapping's hook on each finished target. What it changes on an entity that existed is undone with the rest. */
export function withHook(hook: Hook | undefined, writes: boolean, routine: Routine): Routine {
  if (hook === undefined) return routine;
  return (source, call, target, fresh) =>
    after(routine(source, call, target, fresh) as object, (result) => {
      if (writes && !fresh) call.onRollback(snapshotAround(result));
      return after(call.resolve(hook(result, source, call.transfer)), () => result);
    });
}
