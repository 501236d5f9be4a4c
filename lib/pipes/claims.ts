import { type Matches, NEW } from './matching.js';
import type { Pair, Routine } from './pair.js';
import type { Route } from './route.js';
import type { Run } from './run.js';

// Where one source gives one target, an item's DTO may also stand in another field, such as a favourite line.
// A claim ties it to the stored item that its key matches, so that the other field cannot give it a different one.

export interface Claim {
  readonly identity: object;
  readonly entity: object;
}

export function claim(
  route: Route,
  dtos: readonly unknown[],
  stored: readonly unknown[],
  matches: Matches,
  run: Run,
): void {
  if (!route.expected.tracked) return;
  const { identity } = route.link;
  matches.forEach((match, index) => {
    const dto = dtos[index] as object;
    if (match === NEW || stored[match] == null || run.claims?.has(dto)) return;
    (run.claims ??= new Map()).set(dto, { identity, entity: stored[match] });
  });
}

export function claimedFor(route: Route, dto: object, run: Run): object | undefined {
  const found = run.claims?.get(dto);
  return found !== undefined && found.identity === route.link.identity ? found.entity : undefined;
}

/** Lets the collections of an entity claim their items before an earlier field can lead to one. */
export function claimingFirst({ writers }: Pair, routine: Routine): Routine {
  const first = writers.findIndex(({ step }) => 'link' in step);
  const later = first < 0 ? [] : writers.slice(first + 1).filter((pipe) => pipe.claim !== undefined);
  if (later.length === 0) return routine;
  return (dto, run, entity) => {
    for (const pipe of later) {
      const { trail } = run;
      try {
        const value = pipe.step.field.read(dto);
        if (value != null && entity !== undefined) pipe.claim?.(value, entity, run);
      } catch {
        // The write meets the same fault in its proper turn.
        run.trail = trail;
      }
    }
    return routine(dto, run, entity);
  };
}
