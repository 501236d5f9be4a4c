import type { Revised } from '../../adapters/revision.js';
import type { Registry } from '../../dsl/registry.interfaces.js';
import {
  type Describer,
  type EntityModel,
  isToMany,
  propertiesAlong,
} from '../../entity-model/entity-model.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { storeOf } from '../../mapping/mapping-store.js';
import type { Naming } from '../../mapping/options.js';
import { type FieldPlan, type MappingRef, namesIn } from '../../plan/plan.js';
import { Planner } from '../../plan/planner.js';
import { throwIfBlocked } from '../../plan/problems.js';
import { WeakTable } from '../../reflection/caches.js';
import type { Class } from '../../reflection/classes.js';
import { findMember } from '../../reflection/members.js';
import { ColumnSelection, loadable, pointsAtPrimaryKey } from './column-selection.js';
import { plansFor } from './mapped-fields.js';
import { fieldsToDepth, type WantedFields } from './wanted-fields.js';
import { widenSelection } from './widen-selection.js';

/** How far loading goes at one place in a mapping, and the fields that identify the objects there. */
interface Context {
  readonly wanted: WantedFields;
  readonly keys: readonly string[];
}

interface Cached {
  selection?: ColumnSelection;
  revision?: string;
}

/** The last argument of every `findOptionsFor`. */
export interface SelectionOptions {
  /** Resolves DSL mappings and bean keys. */
  readonly registry?: Registry | undefined;
  /** The support's naming, if it has one. */
  readonly naming?: Naming | undefined;
}

const selections = new WeakTable<Cached>();

/** The columns and relations that reading a DTO from an entity, writing it back and saving rely on. */
export function selectForDto(
  dto: Class | string,
  model: EntityModel,
  orm: Describer,
  { registry, naming }: SelectionOptions,
): ColumnSelection {
  const store = registry && storeOf(registry);
  const beanFactory = store?.beanFactory;
  const beans = beanFactory ? (beanFactory as Revised).cacheRevision : 0;
  const cached: Cached =
    typeof dto === 'string' || beans === undefined
      ? {}
      : selections.getOrCreate([store, model, dto, typeof naming === 'string' ? String : naming], () => ({}));
  const revision = (): string => {
    const listeners = cached.selection?.flatten().map((part) => part.model.listeners());
    return JSON.stringify([store?.revision, beans, listeners]);
  };
  if (cached.revision !== revision()) {
    const planner = new Planner({ store, beanFactory, orm, typeConverters: [], naming });
    cached.selection = selectForMapping(planner.root({ dto }), model);
    widenSelection(cached.selection);
    cached.revision = revision();
  }
  return cached.selection as ColumnSelection;
}

/** What a mapping itself names, before any widening. */
export function selectForMapping(ref: MappingRef, model: EntityModel): ColumnSelection {
  const root = new ColumnSelection(model);
  addToSelection(root, ref, fieldsToDepth(known(ref), 1));
  return root;
}

export function addToSelection(selection: ColumnSelection, ref: MappingRef, wanted: WantedFields): void {
  addMapping(selection, ref, { wanted, keys: [] });
}

/** Adds the entity's paths that a hook reads. */
export function addNeeds(selection: ColumnSelection, needs: readonly string[]): void {
  for (const names of needs.map((path) => path.split('.'))) {
    const known = propertiesAlong(selection.model, names);
    const [last, unknown] = [known.at(-1), names.at(known.length)];
    const holder = last === undefined ? selection.model : last.kind === 'column' ? undefined : last.related();
    if (holder && unknown !== undefined && !(isToMany(last) && /^(\d+|length)$/.test(unknown)))
      throw ormErrors.unknownNeed(holder.name, unknown, holder.properties.keys());
    selection.enter();
    addPath(selection, names);
  }
  // A newly linked row is found by the key that points at it.
  for (const below of needs.length > 0 ? selection.flatten() : [])
    if (below.property?.kind === 'relation')
      for (const path of below.property.foreignKey ?? []) below.includePath(path);
}

function addMapping(selection: ColumnSelection, ref: MappingRef, context: Context): void {
  const plans = plansFor(ref, selection.model);
  // Other problems are left to the transfer, which knows the adapters and type converters.
  if (plans.every(({ fields, subtypes }) => fields.length === 0 && !subtypes))
    throwIfBlocked(plans[0].problems, false);

  selection.enter();
  for (const { constructEntity, fields, subtypes, entityClass, afterRead, afterWrite } of plans) {
    if (afterRead ?? (selection.purpose?.writes === false ? undefined : afterWrite))
      seeWhole(selection, ref.where);
    if (constructEntity) selection.includeColumns();
    // An immutable entity is rebuilt from all its fields.
    const isNeeded = (field: FieldPlan): boolean =>
      context.wanted.takes(field) ||
      context.keys.includes(field.name) ||
      (constructEntity !== undefined && !('ref' in field));
    for (const field of fields.filter(isNeeded)) addField(selection, field, context);
    const name = subtypes?.discriminator;
    if (name !== undefined && (loadable(selection.model, name) || findMember(entityClass, name)))
      addPath(selection, [name], ref.where);
  }
}

function known(ref: MappingRef): MappingRef {
  if (ref.dto.declared === undefined) throw ormErrors.unknownDto(ref.where, ref.dto.key as string);
  return ref;
}

function addField(selection: ColumnSelection, field: FieldPlan, context: Context): void {
  const { where, needs } = field;
  const wanted = 'ref' in field ? known(field.ref) && context.wanted.inside(field) : context.wanted;
  if (wanted === undefined) return;
  for (const path of needs ?? []) addPath(selection, path.split('.'), where);
  // With `needs`, the code that the field runs has said what it reads.
  const seenBy = needs === undefined ? where : undefined;
  if (field.kind === 'virtual') return seeWhole(selection, seenBy);
  if (field.kind === 'count') return addCount(selection, field);
  if (overwritesBlindly(field, selection, context)) return;

  const names = namesIn(field.path);
  markMethods(selection, field, seenBy);
  if (!('ref' in field)) {
    const isReference = field.kind === 'reference';
    const peeks = isReference || !field.writes || selection.purpose?.writes === false;
    for (const rest of isReference ? field.lookup.key().paths.map((part) => part.split('.')) : [[]])
      addPath(selection, [...names, ...rest], seenBy, peeks);
    if (isReference || field.kind === 'projection') markListed(selection, names);
    return;
  }

  const target = follow(selection, names, seenBy);
  if (target === undefined) return;
  // Null for an embedded object reaches all its columns.
  if (selection.purpose?.writes && target.property?.kind === 'embedded') target.includeColumns();
  addMapping(target, field.ref, {
    wanted,
    keys: field.kind === 'parent' ? field.keyFields : 'matchBy' in field ? field.matchBy : [],
  });
  if (field.kind === 'map' && field.itemKey) addPath(target, [field.itemKey.name], seenBy);
  if (field.kind === 'collection' && field.visible) seeWhole(target, seenBy);
  if ('matcher' in field && field.matcher && field.writes && selection.purpose?.writes !== false)
    seeWhole(target, seenBy);
}

/** `match` may name any of an item's values, which differ from call to call. */
function addCount(selection: ColumnSelection, field: FieldPlan<'count'>): void {
  if (selection.purpose?.writes) return;
  const names = namesIn(field.path);
  const owner = follow(selection, names.slice(0, -1), field.where);
  if (owner === undefined || leaveToDatabase(owner, field)) return;
  const items = follow(owner, names.slice(-1), field.where);
  items?.enter();
  if (items === undefined || field.match === undefined) return;
  items.includeColumns();
  for (const property of items.model.properties.values())
    if (property.kind === 'relation' && property.foreignKey) items.include(property.name);
}

/** Leaves a count to the database, and tells whether it could. Any other list has to be loaded. */
function leaveToDatabase(owner: ColumnSelection, field: FieldPlan<'count'>): boolean {
  const relation = owner.model.properties.get(field.path.steps[field.path.steps.length - 1].name);
  if (!isToMany(relation) || owner.purpose === undefined || owner.property?.kind === 'embedded') return false;
  owner.enter();
  const back = relation.related().properties.get(relation.inverse as string);
  // The items may point at another unique key than the primary one.
  for (const path of (back?.kind === 'relation' && back.foreignKey) || []) owner.includePath(path);
  owner.counted.push({ field, relation });
  return true;
}

/**
 * A column that is only ever replaced, such as a password, need not leave the database. Nor can what is no column.
 * The repository loads an ordinary one all the same, to know whether it changes.
 */
function overwritesBlindly(
  field: FieldPlan,
  { model, purpose }: ColumnSelection,
  { keys }: Context,
): boolean {
  if (field.kind !== 'value' || field.reads || keys.includes(field.name)) return false;
  const [{ name }, ...deeper] = field.path.steps;
  if (deeper.length > 0 || callsMethod(field, 0, model)) return false;
  const stored = loadable(model, name);
  return stored
    ? stored.kind === 'column' && !(purpose && stored.eager)
    : !model.classes.some((type) => findMember(type, name));
}

/** `getTotal()` may read more than the column `total`. */
function markMethods(selection: ColumnSelection, field: FieldPlan, seenBy: string | undefined): void {
  let owner: ColumnSelection | undefined = selection;
  for (const [index, { name }] of field.path.steps.entries()) {
    if (callsMethod(field, index, owner.model)) seeWhole(owner, seenBy);
    owner = owner.isKeyOnly && owner.model.primaryKey.includes(name) ? undefined : owner.include(name);
    if (owner === undefined) return;
  }
}

function markListed(start: ColumnSelection, names: readonly string[]): void {
  let [selection, isInList]: [ColumnSelection | undefined, boolean] = [start, false];
  for (const name of names) {
    if ((selection = selection?.nested.get(name)) === undefined) return;
    selection.isListed ||= isInList;
    isInList ||= isToMany(selection.property);
  }
}

function callsMethod({ path }: FieldPlan, index: number, { classes }: EntityModel): boolean {
  return classes.some((type) => path.steps[index].properties.forClass(type).callsMethods);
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
