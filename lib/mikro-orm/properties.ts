import { Collection, helper, Reference, ReferenceKind, ScalarReference, Utils } from '@mikro-orm/core';
import type { OrmProperty } from '../adapters/orm.interfaces.js';
import type { Fields } from '../reflection/classes.js';
import { isCollection } from '../reflection/values.js';
import { differenceOf, replaceItems } from './collections.js';
import { entityIn, Memento } from './memento.js';
import { isToMany, isToOne, type Prop, targetOf } from './metadata.js';

/** How MikroORM keeps one property. */
export function propertyOf(prop: Prop): OrmProperty {
  if (isToMany(prop)) return toMany(prop);
  if (isToOne(prop)) return prop.mapToPk ? bareKey(prop) : toOne(prop);
  if (prop.kind === ReferenceKind.EMBEDDED) return { kind: 'embedded', target: targetOf(prop) };
  return prop.ref ? wrappedScalar(prop) : { kind: 'column' };
}

function toOne(prop: Prop): OrmProperty {
  const { name } = prop;
  return {
    kind: 'relation',
    target: targetOf(prop),
    get(owner: Fields) {
      const entity = entityIn(owner, name);
      if (entity === undefined) return owner[name];
      return helper(entity).__initialized ? entity : undefined;
    },
    set(owner: Fields, value) {
      owner[name] = Utils.isEntity<object>(value) ? Reference.wrapReference(value, prop as never) : value;
    },
    peek(owner, key) {
      const entity = entityIn(owner, name);
      const isKey =
        prop.targetMeta?.primaryKeys.includes(key) || prop.targetMeta?.serializedPrimaryKey === key;
      const value = entity && isKey ? (entity as Fields)[key] : undefined;
      return Utils.isEntity(value, true) ? undefined : value;
    },
    isLoaded(owner: Fields) {
      const entity = entityIn(owner, name);
      return entity ? helper(entity).__initialized : owner[name] !== undefined || !wasLeftOut(owner, name);
    },
    remember(owner, incoming) {
      const [partner] = entitiesAmong(incoming);
      const memento = new Memento().link(owner, prop, partner);
      const former = entityIn(owner, name);
      return (former && prop.orphanRemoval ? memento.orphanhood(former) : memento).restore;
    },
  };
}

function toMany(prop: Prop): OrmProperty {
  const { name } = prop;
  const collectionIn = (owner: object): Collection<object> | undefined => {
    const held = (owner as Fields)[name];
    return Utils.isCollection<object>(held) ? held : undefined;
  };
  const fill = (owner: object, items: readonly unknown[]): void =>
    replaceItems(
      collectionIn(owner) ?? Collection.create<object, Fields>(owner as Fields, name, undefined, true),
      items as object[],
    );
  return {
    kind: 'relation',
    target: targetOf(prop),
    get: (owner: Fields) => (collectionIn(owner)?.isInitialized() === false ? undefined : owner[name]),
    set: (owner, items) => fill(owner, [...((items ?? []) as Iterable<unknown>)]),
    replaceItems: fill,
    isLoaded: (owner) => collectionIn(owner)?.isInitialized() ?? !wasLeftOut(owner, name),
    remember(owner, incoming) {
      const collection = collectionIn(owner);
      // `set` announces the new container itself, and `replaceItems` its items.
      const items = entitiesAmong(incoming.flatMap((item) => (isCollection(item) ? [...item] : [item])));
      const memento = collection ? new Memento().content(collection) : new Memento().slot(owner, name);
      const { removed, added } = collection ? differenceOf(collection, items) : { removed: [], added: items };
      for (const item of [...removed, ...added]) memento.link(owner, prop, item).orphanhood(item);
      return memento.orphanhood(owner).restore;
    },
  };
}

/** A relation with `mapToPk` holds the key in place of the entity. */
function bareKey(prop: Prop): OrmProperty {
  return {
    kind: 'column',
    target: targetOf(prop),
    set(owner: Fields, value) {
      owner[prop.name] = Utils.isEntity<object>(value) ? helper(value).getPrimaryKey() : value;
    },
  };
}

/** A scalar with `ref: true`, usually a lazy one. */
function wrappedScalar({ name }: Prop): OrmProperty {
  return {
    kind: 'column',
    get(owner: Fields) {
      const held = owner[name];
      return held instanceof ScalarReference ? (held as ScalarReference<unknown>).unwrap() : held;
    },
    set(owner: Fields, value) {
      const reference = new ScalarReference(value, true);
      reference.bind(owner, name);
      owner[name] = reference;
    },
    remember: (owner) => new Memento().slot(owner, name).restore,
  };
}

function entitiesAmong(values: readonly unknown[]): object[] {
  return values.filter((value) => Utils.isEntity<object>(value));
}

/** Whether an undefined property may have a stored value. After an insert, it is one that was never set. */
function wasLeftOut(owner: object, name: string): boolean {
  const state = helper(owner);
  if (!state.__initialized) return true;
  const inserted = state.__populated && state.__serializationContext.fields === undefined;
  return state.__originalEntityData !== undefined && !inserted && !state.__loadedProperties.has(name);
}
