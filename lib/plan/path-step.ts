import type { Bean } from '../adapters/bean.js';
import { type Describer, isModelled, modelOf } from '../entity-model/entity-model.js';
import { selfDescribedProperty } from '../entity-model/self-describing/index.js';
import { mappingMessages } from '../errors/mapping-messages.js';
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
  readonly orm?: Describer | undefined;
  /** Set for the first step on an entity, where an array is a list of names and values. */
  readonly first?: boolean;
  /** Set for the step after a relation. */
  readonly onRelated?: boolean;
  /** The class that the mapping expects to have the step. */
  readonly declared?: Class | undefined;
}

/** One step of a path: a name, and how each class that turns up keeps it. */
export class PathStep {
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
    throw mistakeAt(access.where, mappingMessages.pathThroughCollection(name));
  }
  const property = (access.methods ? methodProperty(type, name) : undefined) ?? fieldProperty(type, name);
  const isRow = type === Object && modelOf(access.orm, access.declared)?.orm.hasPlainRows;
  const orm =
    access.orm?.propertiesOf(isRow ? (access.declared as Class) : type)?.get(name) ??
    selfDescribedProperty(type, name);
  if (orm === undefined) return property;
  // A path such as `customer.id` points the relation at another row, which is not the same as giving a row a new key.
  const relinks = access.onRelated && isModelled(orm) && orm.holder.primaryKey.includes(name);
  return ormProperty(property, relinks ? { ...orm, beforeSet: undefined } : orm);
}
