import type { Step } from '../plan/plan.js';
import { relationOf } from '../plan/property.js';
import { isRecordLike } from '../reflection/values.js';
import { report, wasReplaced } from './changes.js';
import { editContent, readRelation } from './paths.js';
import { after } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Route } from './route.js';
import { guardNestedKey } from './row-guards.js';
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
    return editContent(this.step, value, holder, run, fresh, (current, place) => {
      const relation = relationOf(place.property);
      if (relation && isRecordLike(value))
        guardNestedKey(relation, this.route.expected.pipes, value, current, place, run);
      const cutsLink = value === null && place.property.orm?.hidesLink?.(place.owner);
      return after(value === null ? null : this.route.write(value, current, run, place), (next) => {
        if (run.trail !== undefined && (cutsLink || wasReplaced(run, current, next)))
          report(run, 'set', current, next);
        return next;
      });
    });
  }

  announce(value: unknown, run: Run): void {
    this.route.announce(value, run);
  }
}
