import type { Bean } from '../adapters/bean.js';
import type { OrmPlugin } from '../adapters/orm.interfaces.js';
import { mistakes } from '../errors/mistakes.js';
import { ClassCache } from '../reflection/caches.js';
import { type Class, inherits } from '../reflection/classes.js';
import { mistakeAt } from './problems.js';
import {
  entryProperty,
  fieldProperty,
  listProperty,
  methodProperty,
  ormProperty,
  type Property,
} from './property.js';

export interface Access {
  readonly where: string;
  readonly methods: boolean;
  readonly orm?: OrmPlugin | undefined;
  /** Set for the first step on an entity, where an array is a list of names and values. */
  readonly first?: boolean;
}

/** One step of a path: a name, and how each class that turns up keeps it. */
export class Hop {
  readonly properties: ClassCache<Property>;

  constructor(
    readonly name: string,
    access: Access,
    /** What to create when a write finds this step missing. */
    readonly bean?: Bean,
  ) {
    this.properties = new ClassCache((type) => propertyOf(type, name, access));
  }

  on(owner: object): Property {
    return this.properties.forObject(owner);
  }

  read(owner: object): unknown {
    return this.on(owner).get(owner);
  }
}

function propertyOf(type: Class, name: string, access: Access): Property {
  if (inherits(type, Map)) return entryProperty(name);
  if (access.first && inherits(type, Array)) return listProperty(name);
  if (!access.first && (type === Array || type === Set) && !/^(length|size|\d+)$/.test(name)) {
    throw mistakeAt(access.where, mistakes.pathThroughCollection(name));
  }
  const property = (access.methods ? methodProperty(type, name) : undefined) ?? fieldProperty(type, name);
  const orm = access.orm?.propertiesOf(type)?.get(name);
  return orm === undefined ? property : ormProperty(property, orm);
}
