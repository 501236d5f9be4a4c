import type { Class } from '../reflection/classes.js';
import type { Pipe } from './pipe.js';

/** One pipe's turn to write, or that of a group of pipes that lead through the same setter. */
export interface Turn {
  readonly pipe: Pipe;
  readonly group: Turn[] | undefined;
  /** Set where the result depends on earlier writes, which an async call must then finish first. */
  readonly waitsForEarlier: boolean;
}

/** `entityClass` is left out where no setters need grouping. */
export function turnsOf(writers: readonly Pipe[], entityClass?: Class): Turn[] {
  const turns: Turn[] = [];
  const groups = new Map<string, Turn[]>();
  for (const pipe of writers) {
    const head = pipe.step.path.hops.at(0);
    const sharing = head ? writers.filter(({ step }) => step.path.hops[0]?.name === head.name) : [];
    // Nested objects are attached late, so two writes at once could each create the step that they share.
    const races = sharing[0] !== pipe && sharing.some(({ step }) => step.kind !== 'value');
    const turn = { pipe, group: undefined, waitsForEarlier: head === undefined || races };
    const property = entityClass && head?.properties.forClass(entityClass);
    const behindSetter = property?.storage === 'accessor' && property.writable && property.orm === undefined;

    if (head === undefined) groups.clear();
    if (!behindSetter || sharing.length < 2) {
      turns.push(turn);
    } else if (groups.has(property.name)) {
      groups.get(property.name)?.push(turn);
    } else {
      const group = [turn];
      groups.set(property.name, group);
      turns.push({ ...turn, group });
    }
  }
  return turns;
}
