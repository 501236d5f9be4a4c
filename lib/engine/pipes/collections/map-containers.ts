import type { Bean } from '../../../adapters/bean.js';
import { mappingMessages } from '../../../errors/mapping-messages.js';
import type { FieldPlan } from '../../../plan/plan.js';
import { mistakeAt } from '../../../plan/problems.js';
import { holdsPlainObjects } from '../../../plan/property.js';
import { classOf } from '../../../reflection/classes.js';
import type { Call } from '../../runtime/call.js';
import { entriesOf, type Entry, isMapLike, replaceEntries } from '../../runtime/containers.js';
import type { Place } from '../../runtime/edit.js';
import { rememberContent } from '../../runtime/journal.js';

/** Puts the entries into the entity's own map, or a new one, and returns that map. */
export function commitEntries(
  entries: readonly Entry[],
  current: unknown,
  { owner, property }: Place,
  field: FieldPlan<'map'>,
  call: Call,
): unknown {
  if (current == null) {
    // A plain row is stored as JSON, where a Map would come out empty.
    const record = field.dtoContainer?.likely === Object && holdsPlainObjects(classOf(owner), property);
    return filledMap(
      field.entityContainer ?? (record ? field.dtoContainer : undefined),
      entries,
      field.where,
    );
  }
  const stored = entriesOf(current);
  const same = ([key, value]: Entry, index: number): boolean =>
    key === stored[index][0] && value === stored[index][1];
  if (entries.length === stored.length && entries.every(same)) return current;
  rememberContent(call, current);
  replaceEntries(current, entries);
  return current;
}

export function filledMap(container: Bean | undefined, entries: readonly Entry[], where: string): object {
  const map = container?.create() ?? new Map();
  if (!isMapLike(map))
    throw mistakeAt(where, mappingMessages.badContainer('the map class', 'a Map or a plain object'));
  replaceEntries(map, entries);
  return map;
}
