import type { Class, Fields } from '../reflection/classes.js';
import { isArray, isPlainObject } from '../reflection/values.js';

// Mongoose documents and Sequelize models need no plug-in, so they are known by their methods.

interface MongooseDocument {
  markModified(path: string): void;
}

interface SequelizeModel {
  changed(name: string, changed: boolean): unknown;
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

/** Tells a model of a change inside one of its JSON values, which it cannot see. False if it is no model. */
export function markChanged(owner: object, name: string, value: unknown): boolean {
  if (isSequelize(owner)) {
    owner.changed(name, true);
    return true;
  }
  if (!isMongoose(owner)) return false;
  if (isPlainObject(value) || (isArray(value) && !(value as unknown as Fields).isMongooseArray)) {
    owner.markModified(name);
  }
  return true;
}
