import type { Step } from '../plan/plan.js';
import { isCollection, isThenable } from '../reflection/values.js';
import { itemsOf } from './containers.js';
import { peek, readPath } from './paths.js';
import { after, gather } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Run } from './run.js';

/** The values below a collection, as opposed to a value that happens to be an array. */
class Found {
  constructor(readonly values: unknown[]) {}
}

/** A read-only array of the values at a path through collections. */
export class ProjectionPipe implements Pipe<'projection'> {
  constructor(readonly step: Step<'projection'>) {}

  read(entity: object, run: Run): unknown {
    return after(this.follow(this.step.path.hops[0].read(entity), 1, run), (found) => {
      if (found == null) return found;
      const values = found instanceof Found ? found.values : [found];
      return this.step.order ? values.sort(this.step.order) : values;
    });
  }

  write(): void {}

  private follow(value: unknown, index: number, run: Run): unknown {
    const { hops } = this.step.path;
    if (isThenable(value)) return run.wait(value).chain((loaded) => this.follow(loaded, index, run));
    if (isCollection(value)) {
      const branches = itemsOf(value).map((item) => this.follow(item, index, run));
      return after(
        gather(branches, run),
        (all) => new Found(all.flatMap((found) => (found instanceof Found ? found.values : [found ?? null]))),
      );
    }
    if (value == null || index === hops.length) return value;
    return peek(hops, index, value) ?? this.follow(readPath([hops[index]], 0, value, run), index + 1, run);
  }
}
