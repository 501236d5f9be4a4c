import { isFilteredLink } from '../../entity-model/filtered-links.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { failures } from '../../errors/transfer-messages.js';
import type { FieldPlan } from '../../plan/plan.js';
import { mistakeAt } from '../../plan/problems.js';
import { holdsPlainObjects, type Property } from '../../plan/property.js';
import { getOrCreate } from '../../reflection/caches.js';
import { classOf, nameOf } from '../../reflection/classes.js';
import { describe, isArray, isObject, isPlainObject, isThenable } from '../../reflection/values.js';
import type { Call } from './call.js';
import { shallowCopy } from './containers.js';
import type { Edit, HeldNull, Place } from './edit.js';
import { assign } from './journal.js';
import { after } from './pending.js';

/** Walks a path for a write. What is missing is built whole before it is attached, so no setter sees a placeholder. */
export function editPath(edit: Edit, owner: object, call: Call, fresh: boolean, index = 0): unknown {
  const property = edit.steps[index].on(owner);
  const end = index === edit.steps.length - 1 ? edit.end : 'step';
  if (index === edit.steps.length - 1 && !property.writable) return undefined;
  // Null is what a read shows of a row that `rowFilter` hides.
  if (!edit.creates && end !== 'link' && call.rowTracker && isFilteredLink(owner, property.name))
    return undefined;
  if (!fresh) property.orm?.beforeEdit?.(owner, call);
  const unloaded = end !== 'value' && property.orm?.isLoaded?.(owner) === false;
  // A lazy relation is not worth a query where nothing is stored, or where the old link goes unseen.
  const unseen = unloaded && (fresh || (end === 'link' && call.path === undefined));
  const held = unseen ? undefined : heldIn(property, owner, end);
  if (unloaded && !fresh && end !== 'link' && !isThenable(held)) {
    throw failures.notLoaded(nameOf(classOf(owner)), property.name);
  }
  const place = { owner, property, fresh };
  if (end === 'value' || !isThenable(held)) return visit(edit, index, place, held, held, call);
  return call.wait(held).chain((current) => visit(edit, index, place, held, current, call));
}

/** A getter may fail until its setter has been called, which must not stop a write that replaces the value anyway. */
function heldIn(property: Property, owner: object, end: Edit['end']): unknown {
  if (property.storage !== 'accessor' || (end !== 'value' && end !== 'link')) return property.get(owner);
  try {
    return property.get(owner);
  } catch {
    return undefined;
  }
}

/** Changes what stands at the end of a field's path in place. A null `value` creates nothing. */
export function editContent(
  { path: { steps }, where }: FieldPlan,
  value: unknown,
  holder: object,
  call: Call,
  fresh: boolean,
  apply: Edit['apply'],
): unknown {
  return editPath({ steps, where, end: 'content', creates: value !== null, apply }, holder, call, fresh);
}

/** Like `editContent`, for a collection or a map: null empties one, and leaves a missing one as it is. */
export function editContainer(
  field: FieldPlan,
  value: unknown,
  holder: object,
  call: Call,
  fresh: boolean,
  sync: Edit['apply'],
): unknown {
  return editContent(field, value, holder, call, fresh, (current, place) =>
    current == null && value === null ? current : sync(current, place),
  );
}

/** `held` is what the property gave, and `current` the same with its promise awaited. */
function visit(
  edit: Edit,
  index: number,
  place: Place,
  held: unknown,
  current: unknown,
  call: Call,
): unknown {
  const { owner, property } = place;
  const last = index === edit.steps.length - 1;
  const end = last ? edit.end : 'step';
  const [mark, edits] = [call.undo, call.rowTracker?.edits];
  const start = edits ? edits.startOf(place, current, end, edit.creates) : current;
  const countBefore = edits?.count;
  const working = thaw(start, property, end);
  const outcome = last ? edit.apply(working, place, current) : enter(edit, index, place, working, call);
  if (edits && edits.count !== countBefore) {
    // The repository never writes a row that a body only refers to.
    if (edits.isRelinked(owner, property.name)) throw failures.editsNewLink();
    if (start !== current) throw failures.editedTwice();
  }
  return after(outcome, (next) => {
    if (edits?.admits(place, start, next === working ? undefined : next) === false) return;
    const changed = call.undo !== mark;
    const cutsLink = last && next === null && property.orm?.hidesLink?.(owner) === true;
    const alwaysSets = cutsLink || (end === 'value' && property.storage === 'accessor');
    if (!alwaysSets && next === working && (!changed || working === current)) {
      const inside = end === 'content' || end === 'step';
      if (changed && inside && held === current) notifyOwner(place, current, call);
    } else if (property.writable) {
      const lazy = !Object.is(held, current) && property.orm?.set === undefined;
      assign(property, owner, held, lazy ? Promise.resolve(next) : next, call, place.fresh);
    }
  });
}

function enter(edit: Edit, index: number, place: Place, child: unknown, call: Call): unknown {
  if (child != null) {
    if (!isObject(child))
      throw mistakeAt(edit.where, mappingMessages.wrongStoredValue(describe(child), 'an object'));
    return after(editPath(edit, child, call, false, index + 1), () => child);
  }
  if (!place.property.writable) return child;
  if (!edit.creates) {
    heldNullsOf(place.owner, call).push({ edit, index });
    return child;
  }
  const created = edit.steps[index].bean?.create() ?? plainObjectFor(place, edit.where);
  writeHeldNulls(place, created, call);
  return after(editPath(edit, created, call, true, index + 1), () => created);
}

function heldNullsOf(owner: object, call: Call): HeldNull[] {
  return getOrCreate((call.heldNulls ??= new Map<object, HeldNull[]>()), owner, () => []);
}

/** What is held for a stand-in is held for the owner itself, and the other way round. */
export function shareHeldNulls(owner: object, standIn: object, call: Call): void {
  const held = heldNullsOf(owner, call);
  call.heldNulls?.set(standIn, held);
}

/** A null creates no step. If a later field does, the null still applies, or the order of fields would matter. */
function writeHeldNulls({ owner, property }: Place, created: object, call: Call): void {
  const { path } = call;
  call.path = undefined;
  for (const { edit, index } of call.heldNulls?.get(owner) ?? []) {
    if (edit.steps[index].name === property.name) editPath(edit, created, call, true, index + 1);
  }
  call.path = path;
}

export function plainObjectFor({ owner, property }: Place, where: string): object {
  if (holdsPlainObjects(classOf(owner), property)) return {};
  throw mistakeAt(where, mappingMessages.noEntityClass(property.name));
}

/** A frozen value behind a setter is changed by setting a changed copy. */
function thaw(value: unknown, { storage, writable }: Property, end: Edit['end']): unknown {
  if (storage !== 'accessor' || !writable || !isObject(value) || !Object.isFrozen(value)) return value;
  const copies = end === 'step' || (end === 'content' && (isArray(value) || isPlainObject(value)));
  return copies ? shallowCopy(value) : value;
}

/** After a change in place: a model has to be told, and a getter that hands out copies needs its setter called. */
function notifyOwner({ owner, property, fresh }: Place, value: unknown, call: Call): void {
  if (property.orm?.afterEdit) return property.orm.afterEdit(owner, value);
  if (property.storage !== 'accessor' || !property.writable) return;
  const stored = property.get(owner);
  if (stored !== value) assign(property, owner, stored, value, call, fresh);
}
