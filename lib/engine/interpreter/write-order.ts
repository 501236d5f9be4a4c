import { isVersion } from '../../plan/plan.js';
import type { Class } from '../../reflection/classes.js';
import type { Pipe } from '../pipes/pipe.js';

/** The write of one pipe, or of a group of pipes that lead through the same setter. */
export interface OrderedWrite {
  readonly pipe: Pipe;
  readonly group: OrderedWrite[] | undefined;
  /** Set where the result depends on earlier writes, which an async call must then finish first. */
  readonly waitsForEarlier: boolean;
}

/** `entityClass` is left out where no setters need grouping. */
export function orderWrites(writers: readonly Pipe[], entityClass?: Class): OrderedWrite[] {
  const writes: OrderedWrite[] = [];
  const groups = new Map<string, OrderedWrite[]>();
  for (const pipe of writers) {
    if (isVersion(pipe.field)) {
      writes.push({ pipe, group: undefined, waitsForEarlier: false });
      continue;
    }
    const head = pipe.field.path.steps.at(0);
    const sharing = head
      ? writers.filter(({ field }) => field.writes && field.path.steps[0]?.name === head.name)
      : [];
    // Nested objects are attached late, so two writes at once could each create the step that they share.
    const races = sharing[0] !== pipe && sharing.some(({ field }) => field.kind !== 'value');
    const write = { pipe, group: undefined, waitsForEarlier: head === undefined || races };
    const property = entityClass && head?.properties.forClass(entityClass);
    const behindSetter = property?.storage === 'accessor' && property.writable && property.orm === undefined;

    if (head === undefined) groups.clear();
    if (!behindSetter || sharing.length < 2) {
      writes.push(write);
    } else if (groups.has(property.name)) {
      groups.get(property.name)?.push(write);
    } else {
      const group = [write];
      groups.set(property.name, group);
      writes.push({ ...write, group });
    }
  }
  return writes;
}
