import { Cascade, Collection, Reference, ReferenceKind, Utils } from '@mikro-orm/core';
import type { EntityModel, OrphanRule, RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn } from '../../entity-model/keys.js';
import type { PropertyAccess } from '../../entity-model/orm-plugin.js';
import type { Fields } from '../../reflection/classes.js';
import { isCollection, toArray } from '../../reflection/values.js';
import { differenceOf, replaceItems, setItemsQuietly } from './collections.js';
import type { PropertyBasics } from './describe-column.js';
import { entityIn, isEntity, wasLeftOut } from './entity-state.js';
import { setTwins } from './foreign-key-twins.js';
import { hiddenKeyPart, hidesLink, revealLink } from './hidden-links.js';
import { LinkSnapshot } from './link-snapshot.js';
import { isToMany, type Prop, targetOf } from './metadata.js';
import { stateOf } from './private-parts.js';

type Hooks = Omit<PropertyAccess, 'kind'>;

export function describeRelation(
  prop: Prop,
  twins: readonly Prop[],
  base: PropertyBasics,
  related: () => EntityModel,
): RelationModel {
  const { kind, mappedBy, targetMeta } = prop;
  const toMany = isToMany(prop);
  const back =
    mappedBy && kind !== ReferenceKind.MANY_TO_MANY ? (targetMeta?.properties[mappedBy] as Prop) : undefined;
  const dependent = back !== undefined && !back.nullable;
  const persists = prop.cascade?.some((it) => it === Cascade.PERSIST || it === Cascade.ALL) ?? true;
  return {
    ...base,
    kind: 'relation',
    target: targetOf(prop),
    eager: prop.eager === true,
    toMany,
    exclusive: kind === ReferenceKind.ONE_TO_MANY || kind === ReferenceKind.ONE_TO_ONE,
    owner: prop.owner === true,
    foreignKey: !toMany && prop.owner ? targetMeta?.primaryKeys : undefined,
    inverse: prop.inversedBy || mappedBy || undefined,
    // A flush stores the changes of every entity that was loaded.
    cascade: { insert: persists, update: true },
    orphans: orphanRuleOf(prop, dependent),
    declaresOrphans: prop.orphanRemoval === true,
    dependent,
    keepsOrder: keepsOrder(prop),
    related,
    ...(toMany ? collectionHooks(prop) : referenceHooks(prop, twins, related)),
  };
}

/** `fixedOrder` does not count, since a write that only reorders a list leaves its join rows alone. */
function keepsOrder({ orderBy, targetMeta }: Prop): boolean {
  const [first] = Object.keys(toArray(orderBy).at(0) ?? {});
  return first !== undefined && !targetMeta?.primaryKeys.includes(first);
}

function orphanRuleOf({ orphanRemoval }: Prop, dependent: boolean): OrphanRule {
  if (orphanRemoval) return 'delete';
  return dependent ? 'refuse' : 'unlink';
}

function referenceHooks(prop: Prop, twins: readonly Prop[], related: () => EntityModel): Hooks {
  const { name, targetMeta } = prop;
  const showsKey = targetMeta?.primaryKeys.length === 1;
  // Setting a relation that has no other end changes nothing else, so it is undone as any property is.
  const isPlain =
    showsKey &&
    prop.kind === ReferenceKind.MANY_TO_ONE &&
    !(prop.inversedBy || prop.primary || prop.ref || prop.getter || prop.setter || prop.accessor);
  return {
    get(owner: Fields) {
      const entity = entityIn(owner, name);
      if (entity === undefined) return owner[name];
      return stateOf(entity).isInitialized() ? entity : undefined;
    },
    peek(owner: Fields, path) {
      if (!targetMeta?.primaryKeys.includes(path) && targetMeta?.serializedPrimaryKey !== path)
        return undefined;
      const entity = entityIn(owner, name);
      return entity ? keyPartIn(entity, related(), path) : hiddenKeyPart(owner, prop, path);
    },
    isLoaded(owner: Fields) {
      const entity = entityIn(owner, name);
      return entity ? stateOf(entity).isInitialized() : owner[name] !== undefined || !wasLeftOut(owner, prop);
    },
    showsKey,
    held: (owner: Fields) => entityIn(owner, name) ?? owner[name],
    referenceTo: (key) => Reference.createNakedFromPK<object>(targetMeta?.class as never, key),
    hidesLink: (owner: Fields) => hidesLink(owner, prop),
    beforeSet(owner: Fields, value, journal) {
      revealLink(owner, prop, journal);
      setTwins(owner, twins, value, journal);
      return value;
    },
    ...(!isPlain && linkingHooks(prop)),
  };
}

function linkingHooks(prop: Prop): Hooks {
  const { name } = prop;
  return {
    set(owner: Fields, value) {
      owner[name] = isEntity(value) ? Reference.wrapReference(value, prop as never) : value;
    },
    remember(owner, incoming) {
      const partners = incoming.filter(isEntity);
      const snapshot = new LinkSnapshot([owner, ...partners]).link(owner, prop, partners.at(0));
      const former = entityIn(owner, name);
      return (former && prop.orphanRemoval ? snapshot.schedule(former) : snapshot).restore;
    },
  };
}

function collectionHooks(prop: Prop): Hooks {
  const { name } = prop;
  const collectionIn = (owner: object): Collection<object> | undefined => {
    const held = (owner as Fields)[name];
    return Utils.isCollection<object>(held) ? held : undefined;
  };
  const ensured = (owner: object): Collection<object> =>
    collectionIn(owner) ?? Collection.create<object, Fields>(owner as Fields, name, undefined, true);
  const fill = (owner: object, items: readonly unknown[]): void =>
    replaceItems(ensured(owner), items as object[]);
  return {
    get: (owner: Fields) => (collectionIn(owner)?.isInitialized() === false ? undefined : owner[name]),
    set: (owner, items) => fill(owner, [...((items ?? []) as Iterable<unknown>)]),
    items(owner) {
      const collection = collectionIn(owner);
      return collection?.isInitialized() ? collection.getItems(false) : undefined;
    },
    held: (owner) =>
      collectionIn(owner)?.isInitialized() ? collectionIn(owner)?.getItems(false) : undefined,
    addedUnloaded: (owner) => collectionIn(owner)?.getItems(false) ?? [],
    // MikroORM would unlink, refuse or schedule for removal what the repository may yet give to another parent.
    beforeItems(owner, items, { rowTracker }) {
      if (rowTracker && prop.kind === ReferenceKind.ONE_TO_MANY)
        setItemsQuietly(ensured(owner), items as object[]);
    },
    beforeSet(owner, items, { rowTracker }) {
      if (rowTracker && prop.kind === ReferenceKind.ONE_TO_MANY)
        setItemsQuietly(ensured(owner), [...((items ?? []) as Iterable<object>)]);
      return items;
    },
    replaceItems: fill,
    isLoaded: (owner) => collectionIn(owner)?.isInitialized() ?? !wasLeftOut(owner, prop),
    remember(owner, incoming) {
      const collection = collectionIn(owner);
      // `set` announces the new container itself, and `replaceItems` its items.
      const items = incoming.flatMap((item) => (isCollection(item) ? [...item] : [item])).filter(isEntity);
      const snapshot = new LinkSnapshot([owner, ...items]);
      if (collection) snapshot.content(collection);
      else snapshot.slot(owner, name);
      const { removed, added } = collection ? differenceOf(collection, items) : { removed: [], added: items };
      for (const item of [...removed, ...added]) snapshot.link(owner, prop, item).schedule(item);
      return snapshot.schedule(owner).restore;
    },
  };
}
