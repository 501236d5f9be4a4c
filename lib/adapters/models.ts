import type { Class, Fields } from '../reflection/classes.js';
import { isArray, isPlainObject } from '../reflection/values.js';

// These models work without a plug-in, so they are known by their members.

interface MongooseDocument {
  readonly $isSubdocument?: boolean;
  readonly $__isNested?: boolean;
  markModified(path: string): void;
  $createModifiedPathsSnapshot?(): unknown;
  $restoreModifiedPathsSnapshot(snapshot: unknown): void;
}

interface SequelizeModel {
  changed(): string[] | false;
  changed(name: string, changed: boolean): unknown;
}

interface MikroOrmEntity {
  readonly __meta?: { readonly properties?: Record<string, Fields | undefined> };
}

function isMongoose(model: object): model is MongooseDocument {
  return 'markModified' in model && 'isModified' in model;
}

function isSequelize(model: object): model is SequelizeModel {
  return 'changed' in model && 'getDataValue' in model;
}

/** Such a model casts the plain objects that are assigned to it. */
export function isModelClass(type: Class): boolean {
  const prototype = type.prototype as object;
  return isMongoose(prototype) || isSequelize(prototype);
}

/** MikroORM puts a lone setter on the prototype for each field, which makes it an ordinary one on first use. */
export function isTrackedField(type: Class, name: string): boolean {
  const { __meta: metadata } = type.prototype as MikroOrmEntity;
  const property = metadata?.properties?.[name];
  return property !== undefined && !property.getter && !property.setter && !property.accessor;
}

export function isModelArray(array: unknown[]): boolean {
  return (array as unknown as Fields).isMongooseArray === true;
}

/** Tells a model of a change inside one of its JSON values, which it cannot see. False if it is no model. */
export function markChanged(owner: object, name: string, value: unknown): boolean {
  if (isSequelize(owner)) {
    owner.changed(name, true);
    return true;
  }
  if (!isMongoose(owner)) return false;
  if (isPlainObject(value) || (isArray(value) && !isModelArray(value))) {
    owner.markModified(name);
  }
  return true;
}

/** Gives a function that makes a model forget the changes it tracks from now on, or nothing if it is no model. */
export function rememberTracking(owner: object): (() => void) | undefined {
  if (isSequelize(owner)) {
    const before = owner.changed() || [];
    return () => {
      for (const name of [...before, ...(owner.changed() || [])]) owner.changed(name, before.includes(name));
    };
  }
  // The top document's snapshot covers its parts.
  if (!isMongoose(owner) || owner.$isSubdocument || owner.$__isNested) return undefined;
  const snapshot = owner.$createModifiedPathsSnapshot?.();
  return snapshot === undefined ? undefined : () => owner.$restoreModifiedPathsSnapshot(snapshot);
}
