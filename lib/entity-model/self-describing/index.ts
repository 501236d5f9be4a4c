import type { Class, Fields } from '../../reflection/classes.js';
import type { PropertyAccess } from '../orm-plugin.js';
import { isMongooseClass, mongooseProperty, objectIdProperty } from './mongoose.js';
import { isSequelizeClass, sequelizeProperty } from './sequelize.js';

// These classes carry their own schema, so they work with no plug-in. They are known by their members.

interface MikroOrmEntity {
  readonly __meta?: { readonly properties?: Record<string, Fields | undefined> };
}

export function selfDescribedProperty(type: Class, name: string): PropertyAccess | undefined {
  if (isMongooseClass(type)) return mongooseProperty(type, name);
  return isSequelizeClass(type) ? sequelizeProperty(type, name) : objectIdProperty(type, name);
}

/** Such a model casts the plain objects that are assigned to it. */
export function castsPlainObjects(type: Class): boolean {
  return isMongooseClass(type) || isSequelizeClass(type);
}

/** MikroORM puts a lone setter on the prototype for each field, which makes it an ordinary one on first use. */
export function isTrackedField(type: Class, name: string): boolean {
  const { __meta: metadata } = type.prototype as MikroOrmEntity;
  const property = metadata?.properties?.[name];
  return property !== undefined && !property.getter && !property.setter && !property.accessor;
}
