import { isModelled, type RelationModel } from '../entity-model/entity-model.js';
import type { PropertyAccess } from '../entity-model/orm-plugin.js';
import { castsPlainObjects, isTrackedField } from '../entity-model/self-describing/index.js';
import type { Class, Fields } from '../reflection/classes.js';
import { findMember } from '../reflection/members.js';

/** How to reach one property on the objects of one class. */
export interface Property {
  readonly name: string;
  /** `accessor` runs the class's own code; `entry` is a Map's; `list` alternates names and values. */
  readonly storage: 'data' | 'accessor' | 'entry' | 'list';
  readonly readable: boolean;
  readonly writable: boolean;
  /** Whether `owner[name]` is all there is to reading and assigning it, an ORM's hooks aside. */
  readonly direct: boolean;
  /** Set where `getX()` and `setX()` stand for it. */
  readonly callsMethods?: boolean;
  readonly orm?: PropertyAccess;
  /** Set where a plug-in has described it as a relation. */
  readonly relation?: RelationModel | undefined;
  readonly get: (owner: object) => unknown;
  readonly set: (owner: object, value: unknown) => void;
}

type Methods = Record<string, (value?: unknown) => unknown>;

export function fieldProperty(type: Class, name: string): Property {
  const member = findMember(type, name);
  const accessor = member !== undefined && !('value' in member) && !isTrackedField(type, name);
  // A body that lacks a field named `valueOf` must not yield the inherited method.
  const ownOnly = member === undefined && name in Object.prototype;
  return {
    name,
    storage: accessor ? 'accessor' : 'data',
    readable: !accessor || member.get !== undefined,
    writable: !accessor || member.set !== undefined,
    direct: !ownOnly,
    get: (owner) => (ownOnly && !Object.hasOwn(owner, name) ? undefined : (owner as Fields)[name]),
    set: (owner, value) => {
      (owner as Fields)[name] = value;
    },
  };
}

export function methodProperty(type: Class, name: string): Property | undefined {
  const suffix = name.charAt(0).toUpperCase() + name.slice(1);
  const find = (...prefixes: string[]): string | undefined =>
    prefixes
      .map((prefix) => prefix + suffix)
      .find((method) => typeof findMember(type, method)?.value === 'function');
  const getter = find('get', 'is');
  const setter = find('set');
  if (getter === undefined && setter === undefined) return undefined;
  return {
    name,
    storage: 'accessor',
    readable: getter !== undefined,
    writable: setter !== undefined,
    direct: false,
    callsMethods: true,
    get: (owner) => (getter === undefined ? undefined : (owner as Methods)[getter]()),
    set: (owner, value) => void (owner as Methods)[setter as string](value),
  };
}

export function entryProperty(name: string): Property {
  return {
    ...indirect(name, 'entry'),
    get: (owner) => (owner as Map<string, unknown>).get(name),
    set: (owner, value) => void (owner as Map<string, unknown>).set(name, value),
  };
}

export function listProperty(name: string): Property {
  const indexIn = (list: unknown[]): number =>
    list.findIndex((item, index) => index % 2 === 0 && item === name);
  return {
    ...indirect(name, 'list'),
    get(owner) {
      const index = indexIn(owner as unknown[]);
      return index < 0 ? undefined : (owner as unknown[])[index + 1];
    },
    set(owner, value) {
      const list = owner as unknown[];
      const index = indexIn(list);
      if (index < 0) list.push(name, value);
      else list[index + 1] = value;
    },
  };
}

export function ormProperty(base: Property, orm: PropertyAccess): Property {
  return {
    ...base,
    orm,
    relation: isModelled(orm) && orm.kind === 'relation' ? orm : undefined,
    direct: base.direct && (orm.get ?? orm.set ?? orm.remember) === undefined,
    get: orm.get?.bind(orm) ?? base.get,
    set: orm.set?.bind(orm) ?? base.set,
  };
}

/** Whether a write needs nothing but an assignment. */
export function holdsData({ direct, storage, orm }: Property): boolean {
  if (!direct || storage !== 'data') return false;
  return !(orm?.beforeEdit ?? orm?.beforeSet ?? orm?.beforeItems ?? orm?.afterEdit ?? orm?.hidesLink);
}

/** Whether a plain object may stand under this property when no class is declared for it. */
export function holdsPlainObjects(owner: Class, property: Property): boolean {
  if (owner === Object || property.storage === 'entry' || property.storage === 'list') return true;
  return property.orm?.kind === 'column' || castsPlainObjects(owner);
}

function indirect(name: string, storage: Property['storage']): Omit<Property, 'get' | 'set'> {
  return { name, storage, readable: true, writable: true, direct: false };
}
