import type { Bean } from '../adapters/bean.js';
import { mistakes } from '../errors/mistakes.js';
import type { Step } from '../plan/plan.js';
import { mistakeAt } from '../plan/problems.js';
import { holdsPlainObjects } from '../plan/property.js';
import { classOf } from '../reflection/classes.js';
import { entriesOf, type Entry, isMapLike, replaceEntries } from './containers.js';
import { rememberContent } from './journal.js';
import type { Place } from './paths.js';
import type { Run } from './run.js';

/** Puts the entries into the entity's own map, or a new one, and returns that map. */
export function commitEntries(
  entries: readonly Entry[],
  current: unknown,
  { owner, property }: Place,
  step: Step<'map'>,
  run: Run,
): unknown {
  if (current == null) {
    // A plain row is stored as JSON, where a Map would come out empty.
    const record = step.dtoContainer?.likely === Object && holdsPlainObjects(classOf(owner), property);
    return filledMap(step.entityContainer ?? (record ? step.dtoContainer : undefined), entries, step.where);
  }
  const stored = entriesOf(current);
  const same = ([key, value]: Entry, index: number): boolean =>
    key === stored[index][0] && value === stored[index][1];
  if (entries.length === stored.length && entries.every(same)) return current;
  rememberContent(run, current);
  replaceEntries(current, entries);
  return current;
}

export function filledMap(container: Bean | undefined, entries: readonly Entry[], where: string): object {
  const map = container?.create() ?? new Map();
  if (!isMapLike(map))
    throw mistakeAt(where, mistakes.badContainer('the map class', 'a Map or a plain object'));
  replaceEntries(map, entries);
  return map;
}
