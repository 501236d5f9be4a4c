import { isFilteredLink } from '../../entity-model/filtered-links.js';
import type { FieldPlan } from '../../plan/plan.js';
import { isCollection, isThenable } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { itemsOf } from '../runtime/containers.js';
import { after, each, gather } from '../runtime/pending.js';
import { peek, readPath } from '../runtime/read-path.js';
import { Conversion } from './conversion.js';
import type { Pipe } from './pipe.js';

/** The values below a collection, as opposed to a value that happens to be an array. */
class Found {
  constructor(readonly values: unknown[]) {}
}

/** A read-only array of the values at a path through collections. */
export class ProjectionPipe implements Pipe<'projection'> {
  private readonly conversion: Conversion;

  constructor(readonly field: FieldPlan<'projection'>) {
    this.conversion = new Conversion(field);
  }

  read(entity: object, call: Call): unknown {
    return after(this.follow(this.field.path.steps[0].read(entity), 1, call), (found) => {
      if (found == null) return found;
      const values = found instanceof Found ? found.values : [found];
      if (this.field.order) values.sort(this.field.order);
      return this.field.converter
        ? each(values, call, (value) => this.conversion.toDto(value, call))
        : values;
    });
  }

  write(): void {}

  private follow(value: unknown, index: number, call: Call, isInList = false): unknown {
    const { steps } = this.field.path;
    if (isThenable(value))
      return call.wait(value).chain((loaded) => this.follow(loaded, index, call, isInList));
    if (isCollection(value)) {
      const branches = itemsOf(value).map((item) => this.follow(item, index, call, true));
      return after(
        gather(branches, call),
        (all) => new Found(all.flatMap((found) => (found instanceof Found ? found.values : [found ?? null]))),
      );
    }
    if (value == null || index === steps.length) return value;
    if (isInList && isFilteredLink(value, steps[index].name)) return new Found([]);
    return (
      peek(steps, index, value) ??
      this.follow(readPath([steps[index]], 0, value, call), index + 1, call, isInList)
    );
  }
}
