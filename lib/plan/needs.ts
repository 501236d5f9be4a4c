import { ormMistakes } from '../errors/orm-mistakes.js';
import type { Revised } from '../adapters/revision.js';
import { type MappingStore, storeOf } from '../mapping/mapping-store.js';
import { WeakTable } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import { findMember } from '../reflection/members.js';
import { Needs, type Shape } from './entity-shape.js';
import type { Link, Plan, Step } from './plan.js';
import { Planner } from './planner.js';
import { throwIfBlocked } from './problems.js';
import { widen } from './widen.js';

/** The DTOs that are being walked, outermost first, and the fields that identify the items of the last. */
interface Context {
  readonly trail: readonly object[];
  readonly matchBy: readonly string[];
}

const cache = new WeakTable<{ needs?: Needs; revision?: number }>();

/** The columns and relations that reading a DTO from an entity, or writing it back, relies on. */
export function needsOf(dto: Class | string, shape: Shape, registry: object | undefined): Needs {
  const store = registry && storeOf(registry);
  const factory = store?.beanFactory;
  const revision = (store?.revision ?? 0) + (factory ? ((factory as Revised).cacheRevision ?? NaN) : 0);
  const entry = typeof dto === 'string' ? {} : cache.getOrCreate([store, shape, dto], () => ({}));
  if (entry.revision !== revision) entry.needs = derive(dto, shape, store);
  entry.revision = revision;
  return entry.needs as Needs;
}

function derive(dto: Class | string, shape: Shape, store: MappingStore | undefined): Needs {
  const planner = new Planner({ store, beanFactory: store?.beanFactory, orm: undefined, typeConverters: [] });
  const root = new Needs(shape);
  addLink(root, planner.root({ dto }), { trail: [], matchBy: [] });
  widen(root);
  return root;
}

function addLink(needs: Needs, link: Link, { trail, matchBy }: Context): void {
  const context = { trail: [...trail, identityOf(link)], matchBy };
  needs.entered = true;
  for (const plan of plansOf(link, needs.shape)) {
    addPlan(needs, plan, context);
    if (plan.family === undefined) continue;
    const { discriminator, members } = plan.family;
    if (needs.shape.members.has(discriminator) || findMember(plan.entityClass, discriminator))
      addPath(needs, [discriminator]);
    for (const member of members) {
      addPlan(needs, member.link.plan(member.link.entity?.likely ?? plan.entityClass), context);
    }
  }
}

/** Other problems are left to the transfer, which knows the adapters and type converters. */
function plansOf(link: Link, { classes }: Shape): Plan[] {
  const plans = (classes.length > 0 ? classes : [link.expectedClass()]).map((type) => link.plan(type));
  if (plans.every(({ steps, family }) => steps.length === 0 && !family))
    throwIfBlocked(plans[0].problems, false);
  return plans;
}

function identityOf(link: Link): object {
  if (link.dto.declared === undefined) throw ormMistakes.unknownDto(link.where, link.dto.key as string);
  return link.identity;
}

function addPlan(needs: Needs, plan: Plan, context: Context): void {
  if (plan.constructEntity) needs.includeColumns();
  for (const step of plan.steps) {
    if (!overwritesBlindly(step, needs, context)) addStep(needs, step, context);
  }
}

/** A column that is only ever replaced, such as a password, need not leave the database. */
function overwritesBlindly(step: Step, { shape }: Needs, { matchBy }: Context): boolean {
  const blind = step.kind === 'value' && !step.reads && !matchBy.includes(step.name);
  return blind && shape.members.get(step.path.text)?.kind === 'column';
}

function addStep(needs: Needs, step: Step, { trail }: Context): void {
  if (step.kind === 'virtual') {
    if (step.needs === undefined) needs.opaque = true;
    for (const path of step.needs ?? []) addPath(needs, path.split('.'));
    return;
  }
  const names = step.path.hops.map(({ name }) => name);
  if ('link' in step && recursAgain(step.link, trail)) return;
  markMethods(needs, step);
  if (step.kind === 'reference') return addPath(needs, [...names, step.key.name], true);
  if (!('link' in step)) return addPath(needs, names, !step.writes);

  const target = follow(needs, names);
  if (target === undefined) return;
  addLink(target, step.link, { trail, matchBy: 'matchBy' in step ? step.matchBy : [] });
  if (step.kind === 'map' && step.itemKey) addPath(target, [step.itemKey.name]);
  if (step.kind === 'collection' && step.visible) target.opaque = true;
  if ('matcher' in step && step.matcher && step.writes) target.opaque = true;
}

/** A DTO may come back once. Below that, the fields that lead back again are not loaded. */
function recursAgain(link: Link, trail: readonly object[]): boolean {
  return trail.includes(identityOf(link)) && new Set(trail).size < trail.length;
}

/** `getTotal()` may read more than the column `total`. */
function markMethods(needs: Needs, { path }: Step): void {
  let owner: Needs | undefined = needs;
  for (const hop of path.hops) {
    const properties = owner.shape.classes.map((type) => hop.properties.forClass(type));
    if (properties.some(({ storage, direct }) => storage === 'accessor' && !direct)) owner.opaque = true;
    owner = owner.include(hop.name);
    if (owner === undefined) return;
  }
}

/** The value at the end is used whole. With `peeks`, a key is read without the entity that it belongs to. */
function addPath(needs: Needs, names: readonly string[], peeks = false): void {
  const end = follow(needs, names, peeks);
  if (end !== undefined) end.opaque = true;
}

/** Includes each step of a path. Gives the object at its end, or nothing where a column or a getter ends it. */
function follow(start: Needs, names: readonly string[], peeks = false): Needs | undefined {
  let needs: Needs | undefined = start;
  for (const [index, name] of names.entries()) {
    if (!peeks || index < names.length - 1 || !needs.shape.primaryKeys.includes(name)) needs.entered = true;
    if (needs.shape.members.has(name)) needs = needs.include(name);
    else if (needs.member?.kind === 'many' && /^\d+$/.test(name)) continue;
    else if (needs.member?.kind === 'many' && name === 'length') return undefined;
    else return void (needs.opaque = true);
    if (needs === undefined) return undefined;
  }
  return needs;
}
