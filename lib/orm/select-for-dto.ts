import type { Revised } from '../adapters/revision.js';
import type { Describer, EntityModel } from '../entity-model/entity-model.js';
import { ormMistakes } from '../errors/orm-mistakes.js';
import { storeOf } from '../mapping/mapping-store.js';
import type { Link, Plan, Step } from '../plan/plan.js';
import { Planner } from '../plan/planner.js';
import { throwIfBlocked } from '../plan/problems.js';
import { WeakTable } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import { findMember } from '../reflection/members.js';
import { ColumnSelection, isToMany, loadable, pointsAtPrimaryKey } from './column-selection.js';
import { widenSelection } from './widen-selection.js';

/** The DTOs that are being walked, outermost first, and the fields that identify the items of the last. */
interface Context {
  readonly trail: readonly object[];
  readonly matchBy: readonly string[];
}

interface Cached {
  selection?: ColumnSelection;
  revision?: string;
}

const cache = new WeakTable<Cached>();

/** The columns and relations that reading a DTO from an entity, writing it back and saving rely on. */
export function selectForDto(
  dto: Class | string,
  model: EntityModel,
  orm: Describer,
  registry: object | undefined,
): ColumnSelection {
  const store = registry && storeOf(registry);
  const beanFactory = store?.beanFactory;
  const beans = beanFactory ? (beanFactory as Revised).cacheRevision : 0;
  const cached: Cached =
    typeof dto === 'string' || beans === undefined ? {} : cache.getOrCreate([store, model, dto], () => ({}));
  const revision = (): string => {
    const listeners = cached.selection?.flatten().map((part) => part.model.listeners());
    return JSON.stringify([store?.revision, beans, listeners]);
  };
  if (cached.revision !== revision()) {
    const planner = new Planner({ store, beanFactory, orm, typeConverters: [] });
    cached.selection = selectForLink(planner.root({ dto }), model);
    widenSelection(cached.selection);
    cached.revision = revision();
  }
  return cached.selection as ColumnSelection;
}

/** What a mapping itself names, before any widening. */
export function selectForLink(link: Link, model: EntityModel): ColumnSelection {
  const root = new ColumnSelection(model);
  addLink(root, link, { trail: [], matchBy: [] });
  return root;
}

/** The plans that may serve the rows of an entity: one for each of its classes, and one for each subtype of the DTO. */
export function plansFor(link: Link, { classes }: EntityModel): Plan[] {
  const plans = (classes.length > 0 ? classes : [link.expectedClass()]).map((type) => link.plan(type));
  const ofSubtypes = plans.flatMap(({ family, entityClass }) =>
    (family?.members ?? []).map(({ link }) => link.plan(link.entity?.likely ?? entityClass)),
  );
  return [...new Set([...plans, ...ofSubtypes])];
}

function addLink(selection: ColumnSelection, link: Link, { trail, matchBy }: Context): void {
  const context = { trail: [...trail, identityOf(link)], matchBy };
  const plans = plansFor(link, selection.model);
  // Other problems are left to the transfer, which knows the adapters and type converters.
  if (plans.every(({ steps, family }) => steps.length === 0 && !family))
    throwIfBlocked(plans[0].problems, false);

  selection.enter();
  for (const { constructEntity, steps, family, entityClass } of plans) {
    if (constructEntity) selection.includeColumns();
    for (const step of steps) addStep(selection, step, context);
    const name = family?.discriminator;
    if (name !== undefined && (loadable(selection.model, name) || findMember(entityClass, name)))
      addPath(selection, [name], link.where);
  }
}

function identityOf(link: Link): object {
  if (link.dto.declared === undefined) throw ormMistakes.unknownDto(link.where, link.dto.key as string);
  return link.identity;
}

function addStep(selection: ColumnSelection, step: Step, context: Context): void {
  const { where, needs } = step;
  if ('link' in step && recursAgain(step.link, context.trail)) return;
  for (const path of needs ?? []) addPath(selection, path.split('.'), where);
  // With `needs`, the code that the field runs has said what it reads.
  const seenBy = needs === undefined ? where : undefined;
  if (step.kind === 'virtual') return seeWhole(selection, seenBy);
  if (overwritesBlindly(step, selection, context)) return;

  const names = step.path.hops.map(({ name }) => name);
  markMethods(selection, step, seenBy);
  if (step.kind === 'reference') {
    for (const part of step.lookup.key().paths)
      addPath(selection, [...names, ...part.split('.')], seenBy, true);
    return;
  }
  if (!('link' in step)) return addPath(selection, names, seenBy, !step.writes);

  const target = follow(selection, names, seenBy);
  if (target === undefined) return;
  addLink(target, step.link, { trail: context.trail, matchBy: 'matchBy' in step ? step.matchBy : [] });
  if (step.kind === 'map' && step.itemKey) addPath(target, [step.itemKey.name], seenBy);
  if (step.kind === 'collection' && step.visible) seeWhole(target, seenBy);
  if ('matcher' in step && step.matcher && step.writes) seeWhole(target, seenBy);
}

/** A column that is only ever replaced, such as a password, need not leave the database. Nor can what is no column. */
function overwritesBlindly(step: Step, { model }: ColumnSelection, { matchBy }: Context): boolean {
  if (step.kind !== 'value' || step.reads || matchBy.includes(step.name)) return false;
  const [{ name }, ...deeper] = step.path.hops;
  if (deeper.length > 0 || callsMethod(step, 0, model)) return false;
  const stored = loadable(model, name);
  return stored ? stored.kind === 'column' : !model.classes.some((type) => findMember(type, name));
}

/** A DTO may come back once. Below that, the fields that lead back again are not loaded. */
function recursAgain(link: Link, trail: readonly object[]): boolean {
  return trail.includes(identityOf(link)) && new Set(trail).size < trail.length;
}

/** `getTotal()` may read more than the column `total`. */
function markMethods(selection: ColumnSelection, step: Step, seenBy: string | undefined): void {
  let owner: ColumnSelection | undefined = selection;
  for (const [index, { name }] of step.path.hops.entries()) {
    if (callsMethod(step, index, owner.model)) seeWhole(owner, seenBy);
    owner = owner.isKeyOnly && owner.model.primaryKey.includes(name) ? undefined : owner.include(name);
    if (owner === undefined) return;
  }
}

function callsMethod({ path }: Step, index: number, { classes }: EntityModel): boolean {
  return classes.some((type) => path.hops[index].properties.forClass(type).callsMethods);
}

function seeWhole(selection: ColumnSelection | undefined, field: string | undefined): void {
  if (field !== undefined) selection?.seenWholeBy.add(field);
}

/** The value at the end is used whole. With `peeks`, a key is read without the entity that it belongs to. */
function addPath(start: ColumnSelection, names: readonly string[], seenBy?: string, peeks = false): void {
  const end = follow(start, names, seenBy, peeks);
  end?.enter();
  end?.includeColumns();
  seeWhole(end, seenBy);
}

/** Includes each step of a path. Gives the object at its end, or nothing where a column or a getter ends it. */
function follow(
  start: ColumnSelection,
  names: readonly string[],
  seenBy: string | undefined,
  peeks = false,
): ColumnSelection | undefined {
  let selection: ColumnSelection | undefined = start;
  for (const [index, name] of names.entries()) {
    const { model, property }: ColumnSelection = selection;
    const isKey = model.primaryKey.includes(names.slice(index).join('.'));
    if (peeks && isKey && pointsAtPrimaryKey(property) && selection.isKeyOnly) return undefined;
    selection.enter();
    if (loadable(model, name)) selection = selection.include(name);
    else if (isToMany(property) && /^\d+$/.test(name)) continue;
    else if (isToMany(property) && name === 'length') return undefined;
    else return void seeWhole(selection, seenBy);
    // A relation that is part of a key is there for its own key.
    if (selection === undefined || (peeks && isKey && selection.property?.kind === 'relation'))
      return undefined;
  }
  return selection;
}
