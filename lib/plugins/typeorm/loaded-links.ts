import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { ownerIn, type Relation, slotOf } from './metadata.js';
import { interceptJoins, interceptReads } from './private-parts.js';

// `save` takes every null in a to-one relation for a change. It cuts the link to a soft-deleted row, which a join
// gives as null, and it updates a row whose link was null already. So the nulls that a query for a DTO has loaded
// are kept from `save`, until something else is put in their place.

interface LoadedLink {
  /** The foreign key, under the paths that it points at. Null if there is no link. */
  readonly key: Fields | null;
  /** What stands for the related row unless a join brings it. */
  readonly placeholder: object | null | undefined;
}

const loaded = new WeakMap<object, Map<string, LoadedLink>>();
const patched = new WeakSet<Relation>();

function linkOf(owner: object | undefined, relation: Relation): LoadedLink | undefined {
  return owner && loaded.get(owner)?.get(relation.propertyName);
}

/** Notes the foreign key of a row that is being loaded. */
export function noteLink(owner: Fields, relation: Relation, link: LoadedLink): void {
  getOrCreate(loaded, owner, () => new Map<string, LoadedLink>()).set(relation.propertyName, link);
  owner[slotOf(relation)] = link.placeholder;
}

/** Notes a link whose row a query has left out. */
export function hideLink(owner: Fields, relation: Relation, key: Fields): void {
  noteLink(owner, relation, { key, placeholder: undefined });
  conceal(owner, slotOf(relation));
}

/** The key of a linked row that the join left out. */
export function hiddenKey(owner: Fields, relation: Relation): Fields | undefined {
  const slot = slotOf(relation);
  if (owner[slot] !== null || Object.getOwnPropertyDescriptor(owner, slot)?.get === undefined)
    return undefined;
  return linkOf(owner, relation)?.key ?? undefined;
}

function holdsPlaceholder(owner: Fields, relation: Relation): boolean {
  const link = linkOf(owner, relation);
  return link?.key != null && link.placeholder === owner[slotOf(relation)];
}

/** The property reads as null, and becomes an ordinary one when anything is assigned, null included. */
function conceal(owner: Fields, slot: string): void {
  const visible = { enumerable: true, configurable: true };
  Object.defineProperty(owner, slot, {
    ...visible,
    get: () => null,
    set: (value: unknown) => void Object.defineProperty(owner, slot, { ...visible, writable: true, value }),
  });
}

/** Steps in where TypeORM fills the relation from a join, and where `save` reads it. Other entities pass through. */
export function guardLoadedLinks(relation: Relation): void {
  if (patched.has(relation)) return;
  patched.add(relation);
  const slot = slotOf(relation);

  interceptJoins(relation, (entity, value) => {
    const owner = ownerIn(entity, relation);
    if (owner === undefined || !holdsPlaceholder(owner, relation)) return false;
    if (value === null) conceal(owner, slot);
    else owner[slot] = value;
    return true;
  });

  interceptReads(relation, (entity, value) => {
    const owner = ownerIn(entity, relation);
    const link = linkOf(owner, relation);
    if (owner === undefined || link === undefined) return value;
    if (value === null) return link.key === null || hiddenKey(owner, relation) ? undefined : null;
    // What is about to be saved is no longer what was loaded.
    if (value !== link.placeholder && value !== undefined) loaded.get(owner)?.delete(relation.propertyName);
    return value;
  });
}
