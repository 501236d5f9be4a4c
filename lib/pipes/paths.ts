import { faults } from '../errors/faults.js';
import { mistakes } from '../errors/mistakes.js';
import type { Hop } from '../plan/hop.js';
import type { Step } from '../plan/plan.js';
import { mistakeAt } from '../plan/problems.js';
import { holdsPlainObjects, type Property } from '../plan/property.js';
import { getOrCreate } from '../reflection/caches.js';
import { classOf, type Fields, nameOf } from '../reflection/classes.js';
import { describe, isArray, isObject, isPlainObject, isThenable } from '../reflection/values.js';
import { shallowCopy } from './containers.js';
import { assign } from './journal.js';
import { after, Pending } from './pending.js';
import type { Run } from './run.js';

/** Follows a path from one of its steps on. Null and undefined end it, and a promise on the way is awaited. */
export function readPath(hops: readonly Hop[], from: number, start: unknown, run: Run): unknown {
  let value = start;
  for (let index = from; index < hops.length && value != null; index++) {
    if (index > 0 && isThenable(value)) {
      return run.wait(value).chain((loaded) => readPath(hops, index, loaded, run));
    }
    if (!isObject(value)) {
      value = (value as Fields)[hops[index].name];
      continue;
    }
    const known = peek(hops, index, value);
    if (known !== undefined) return known;
    value = hops[index].read(value);
  }
  return value;
}

/** At the last step but one, the ORM may know the end of the path without loading the relation. */
export function peek(hops: readonly Hop[], index: number, owner: unknown): unknown {
  if (index !== hops.length - 2 || !isObject(owner)) return undefined;
  return hops[index].on(owner).orm?.peek?.(owner, hops[index + 1].name);
}

/** Like `readPath`, for a relation: a promise at the end is awaited too. */
export function readRelation(hops: readonly Hop[], from: number, start: unknown, run: Run): unknown {
  const value = readPath(hops, from, start, run);
  return value instanceof Pending ? value.chain((found) => run.resolve(found)) : run.resolve(value);
}

/** Refuses a path that gives undefined because one of its steps was not loaded. */
export function requireLoaded(hops: readonly Hop[], start: object): void {
  let owner: unknown = start;
  for (const hop of hops) {
    if (!isObject(owner)) return;
    const property = hop.on(owner);
    if (property.orm?.isLoaded?.(owner) === false) throw faults.notLoaded(nameOf(classOf(owner)), hop.name);
    owner = property.get(owner);
  }
}

/** The end of a path, as a write finds it. */
export interface Place {
  readonly owner: object;
  readonly property: Property;
  /** Whether this call made the owner. */
  readonly fresh: boolean;
}

/** What a write does at the end of a path. */
export interface Edit {
  readonly hops: readonly Hop[];
  readonly where: string;
  /**
   * A `value` is replaced unseen, and a `link` is awaited first. `content` is awaited and changed in place,
   * as is a `step`, which `apply` walks on from.
   */
  readonly end: 'value' | 'link' | 'content' | 'step';
  /** Whether missing steps are made. */
  readonly creates: boolean;
  /** Gives what the property should hold: `current` itself to leave it. */
  apply(current: unknown, place: Place): unknown;
}

/** A write of null that found a step missing. */
export interface HeldNull {
  readonly edit: Edit;
  readonly index: number;
}

/** Walks a path for a write. What is missing is built whole before it is attached, so no setter sees a placeholder. */
export function editPath(edit: Edit, owner: object, run: Run, fresh: boolean, index = 0): unknown {
  const property = edit.hops[index].on(owner);
  const end = index === edit.hops.length - 1 ? edit.end : 'step';
  if (index === edit.hops.length - 1 && !property.writable) return undefined;
  if (!fresh) property.orm?.beforeEdit?.(owner, run.onRollback);
  const unloaded = end !== 'value' && property.orm?.isLoaded?.(owner) === false;
  // A lazy relation is not worth a query where nothing is stored, or where the old link goes unseen.
  const unseen = unloaded && (fresh || (end === 'link' && run.trail === undefined));
  const held = unseen ? undefined : heldIn(property, owner, end);
  if (unloaded && !fresh && end !== 'link' && !isThenable(held)) {
    throw faults.notLoaded(nameOf(classOf(owner)), property.name);
  }
  const place = { owner, property, fresh };
  if (end === 'value' || !isThenable(held)) return visit(edit, index, place, held, held, run);
  return run.wait(held).chain((current) => visit(edit, index, place, held, current, run));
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

/** Changes what stands at the end of a step's path in place. A null `value` creates nothing. */
export function editContent(
  { path, where }: Step,
  value: unknown,
  holder: object,
  run: Run,
  fresh: boolean,
  apply: Edit['apply'],
): unknown {
  return editPath(
    { hops: path.hops, where, end: 'content', creates: value !== null, apply },
    holder,
    run,
    fresh,
  );
}

/** Like `editContent`, for a collection or a map: null empties one, and leaves a missing one as it is. */
export function editContainer(
  step: Step,
  value: unknown,
  holder: object,
  run: Run,
  fresh: boolean,
  sync: Edit['apply'],
): unknown {
  return editContent(step, value, holder, run, fresh, (current, place) =>
    current == null && value === null ? current : sync(current, place),
  );
}

/** `held` is what the property gave, and `current` the same with its promise awaited. */
function visit(edit: Edit, index: number, place: Place, held: unknown, current: unknown, run: Run): unknown {
  const { owner, property } = place;
  const last = index === edit.hops.length - 1;
  const mark = run.undo;
  const working = thaw(current, property, last ? edit.end : 'step');
  const outcome = last ? edit.apply(working, place) : enter(edit, index, place, working, run);

  return after(outcome, (next) => {
    const changed = run.undo !== mark;
    const cutsLink = last && next === null && property.orm?.hidesLink?.(owner) === true;
    const alwaysSets = cutsLink || (last && edit.end === 'value' && property.storage === 'accessor');
    if (!alwaysSets && next === working && (!changed || working === current)) {
      const inside = !last || edit.end === 'content' || edit.end === 'step';
      if (changed && inside && held === current) notifyOwner(place, current, run);
    } else if (property.writable) {
      const lazy = held !== current && property.orm?.set === undefined;
      assign(property, owner, held, lazy ? Promise.resolve(next) : next, run, place.fresh);
    }
  });
}

function enter(edit: Edit, index: number, place: Place, child: unknown, run: Run): unknown {
  if (child != null) {
    if (!isObject(child))
      throw mistakeAt(edit.where, mistakes.wrongStoredValue(describe(child), 'an object'));
    return after(editPath(edit, child, run, false, index + 1), () => child);
  }
  if (!place.property.writable) return child;
  if (!edit.creates) {
    heldNullsOf(place.owner, run).push({ edit, index });
    return child;
  }
  const created = edit.hops[index].bean?.create() ?? plainObjectFor(place, edit.where);
  writeHeldNulls(place, created, run);
  return after(editPath(edit, created, run, true, index + 1), () => created);
}

function heldNullsOf(owner: object, run: Run): HeldNull[] {
  return getOrCreate((run.heldNulls ??= new Map<object, HeldNull[]>()), owner, () => []);
}

/** What is held for a stand-in is held for the owner itself, and the other way round. */
export function shareHeldNulls(owner: object, standIn: object, run: Run): void {
  const held = heldNullsOf(owner, run);
  run.heldNulls?.set(standIn, held);
}

/** A null creates no step. If a later field does, the null still applies, or the order of fields would matter. */
function writeHeldNulls({ owner, property }: Place, created: object, run: Run): void {
  const { trail } = run;
  run.trail = undefined;
  for (const { edit, index } of run.heldNulls?.get(owner) ?? []) {
    if (edit.hops[index].name === property.name) editPath(edit, created, run, true, index + 1);
  }
  run.trail = trail;
}

export function plainObjectFor({ owner, property }: Place, where: string): object {
  if (holdsPlainObjects(classOf(owner), property)) return {};
  throw mistakeAt(where, mistakes.noEntityClass(property.name));
}

/** A frozen value behind a setter is changed by setting a changed copy. */
function thaw(value: unknown, { storage, writable }: Property, end: Edit['end']): unknown {
  if (storage !== 'accessor' || !writable || !isObject(value) || !Object.isFrozen(value)) return value;
  const copies = end === 'step' || (end === 'content' && (isArray(value) || isPlainObject(value)));
  return copies ? shallowCopy(value) : value;
}

/** After a change in place: a model has to be told, and a getter that hands out copies needs its setter called. */
function notifyOwner({ owner, property, fresh }: Place, value: unknown, run: Run): void {
  if (property.orm?.afterEdit) return property.orm.afterEdit(owner, value);
  if (property.storage !== 'accessor' || !property.writable) return;
  const stored = property.get(owner);
  if (stored !== value) assign(property, owner, stored, value, run, fresh);
}
