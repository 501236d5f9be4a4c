import type { Step } from '../plan/plan.js';
import { report, wasReplaced } from './changes.js';
import { editContent, readRelation } from './paths.js';
import { after } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Route } from './route.js';
import type { Run } from './run.js';

/** Reads the entity at a path into a nested DTO, for nested fields and parents alike. */
export abstract class NestedReader<Kind extends 'nested' | 'parent'> {
  constructor(
    readonly step: Step<Kind>,
    readonly route: Route,
  ) {}

  read(entity: object, run: Run): unknown {
    return this.readFrom(0, entity, run);
  }

  readFrom(index: number, start: unknown, run: Run): unknown {
    const value = readRelation(this.step.path.hops, index, start, run);
    return after(value, (entity) => (entity == null ? entity : this.route.read(entity, run)));
  }
}

/** A nested DTO, whose entity is updated in place or created. */
export class NestedPipe extends NestedReader<'nested'> implements Pipe<'nested'> {
  write(value: unknown, _entity: object, holder: object, run: Run, fresh: boolean): unknown {
    return editContent(this.step, value, holder, run, fresh, (current, place) =>
      after(value === null ? null : this.route.write(value, current, run, place), (next) => {
        if (run.trail !== undefined && wasReplaced(run, current, next)) report(run, 'set', current, next);
        return next;
      }),
    );
  }

  announce(value: unknown, run: Run): void {
    this.route.announce(value, run);
  }
}
