import type { FieldPlan } from '../../plan/plan.js';
import { isRecordLike } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { report, wasReplaced } from '../runtime/changes.js';
import type { Place } from '../runtime/edit.js';
import { editContent } from '../runtime/edit-path.js';
import { after, type Pending } from '../runtime/pending.js';
import { readRelation } from '../runtime/read-path.js';
import { withParent } from './inverse.js';
import type { NestedMapper, Pipe } from './pipe.js';
import { guardNestedKey } from './row-guards.js';

/** Reads the entity at a path into a nested DTO, for nested fields and parents alike. */
export abstract class NestedReader<Kind extends 'nested' | 'parent'> {
  constructor(
    readonly field: FieldPlan<Kind>,
    readonly mapper: NestedMapper,
  ) {}

  read(entity: object, call: Call): unknown {
    return this.readFrom(0, entity, call);
  }

  readFrom(index: number, start: unknown, call: Call): unknown {
    const value = readRelation(this.field.path.steps, index, start, call);
    return after(value, (entity) => (entity == null ? entity : this.mapper.read(entity, call)));
  }
}

/** A nested DTO, whose entity is updated in place or created. */
export class NestedPipe extends NestedReader<'nested'> implements Pipe<'nested'> {
  write(value: unknown, entity: object, holder: object, call: Call, fresh: boolean): unknown {
    return editContent(this.field, value, holder, call, fresh, (current, place) => {
      this.guard(value, current, place, call);
      const cutsLink = value === null && place.property.orm?.hidesLink?.(place.owner);
      const written =
        value === null
          ? null
          : withParent(
              this.field,
              this.mapper.write(value, current, call, place),
              current,
              entity,
              place,
              call,
            );
      return after(written, (next) => {
        if (call.path !== undefined && (cutsLink || wasReplaced(call, current, next)))
          report(call, 'set', current, next);
        return next;
      });
    });
  }

  /** Gives a new owner the entity that generated code has begun to create. */
  attach(created: Pending, owner: object, call: Call): unknown {
    return editContent(this.field, created, owner, call, true, () => created);
  }

  guard(value: unknown, current: unknown, place: Place, call: Call): void {
    const { relation } = place.property;
    if (relation && isRecordLike(value))
      guardNestedKey(relation, this.mapper.pipesFor(), value, current, place, call);
  }

  collectKeys(value: unknown, call: Call): void {
    this.mapper.collectKeys(value, call);
  }
}
