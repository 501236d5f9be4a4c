import type { Step } from '../plan/plan.js';
import { isObject } from '../reflection/values.js';
import { report } from './changes.js';
import { looseToken } from './keys.js';
import { editPath } from './paths.js';
import { after, gather } from './pending.js';
import type { Run } from './run.js';

/** Points a to-one relation at a fetched entity, or at null. Another copy of the same entity is no change. */
export function relink(
  { path, where }: Step,
  fetched: unknown,
  keyOf: (entity: object) => unknown,
  holder: object,
  run: Run,
  fresh: boolean,
): unknown {
  return after(fetched, (next) => {
    const apply = (current: unknown): unknown => {
      if (run.trail === undefined || current === next) return next;
      const keys = [current, next].map((entity) => (isObject(entity) ? keyOf(entity) : entity));
      return after(gather(keys, run), ([from, to]) => {
        if (from == null || to == null || looseToken(from) !== looseToken(to))
          report(run, 'set', current, next);
        return next;
      });
    };
    return editPath(
      { hops: path.hops, where, end: 'link', creates: next !== null, apply },
      holder,
      run,
      fresh,
    );
  });
}
