import type { OrmProperty } from '../adapters/orm.interfaces.js';
import { rememberProperties } from '../adapters/remember.js';
import { type Fields, isClass } from '../reflection/classes.js';
import { findMember } from '../reflection/members.js';
import { isObject } from '../reflection/values.js';
import { lazyRelation } from './lazy-relation.js';
import {
  classOfHolder,
  type Column,
  type Embedded,
  type Holder,
  isEmbedded,
  partsOf,
  type Relation,
} from './metadata.js';
import type { Newcomers } from './newcomers.js';

type Test = (owner: object) => boolean;

/** Describes properties. TypeORM leaves no mark on what it has loaded, so an entity with a key counts as stored. */
export class Properties {
  /** For each embedded object that holds relations, whether the entity around it is stored. */
  private readonly enclosures = new WeakMap<object, () => boolean>();

  constructor(private readonly newcomers: Newcomers) {}

  of(holder: Holder): Map<string, OrmProperty> {
    const { columns, relations, embeddeds, relationIds } = partsOf(holder);
    const isStored: Test = isEmbedded(holder)
      ? (owner) => this.enclosures.get(owner)?.() ?? false
      : (owner) => holder.hasId(owner) && !this.newcomers.has(owner);
    const properties = new Map<string, OrmProperty>();
    for (const { propertyName } of relationIds) properties.set(propertyName, { kind: 'column' });
    for (const column of columns) properties.set(column.propertyName, this.column(column, isStored));
    for (const embedded of embeddeds)
      properties.set(embedded.propertyName, this.embedded(embedded, isStored));
    for (const relation of relations) properties.set(relation.propertyName, relationOf(relation, isStored));
    return properties;
  }

  private column(column: Column, isStored: Test): OrmProperty {
    const name = column.propertyName;
    // A write into a JSON column that was not selected would replace the rest of its content.
    if (!isAssignedKey(column)) return { kind: 'column', isLoaded: isLoaded(name, isStored) };
    return {
      kind: 'column',
      remember: (owner) =>
        column.entityMetadata.hasId(owner)
          ? rememberProperties(owner, [name])
          : this.newcomers.add(owner, name),
    };
  }

  private embedded(embedded: Embedded, isStored: Test): OrmProperty {
    const property = { kind: 'embedded', target: classOfHolder(embedded) } as const;
    if (embedded.relationsFromTree.length === 0) return property;
    return {
      ...property,
      get: (owner) => {
        const value = (owner as Fields)[embedded.propertyName];
        if (isObject(value)) this.enclosures.set(value, () => isStored(owner));
        return value;
      },
    };
  }
}

function relationOf(relation: Relation, isStored: Test): OrmProperty {
  return {
    kind: 'relation',
    target: classOfHolder(relation.inverseEntityMetadata),
    ...(relation.isLazy
      ? lazyRelation(relation, isStored)
      : { isLoaded: isLoaded(relation.propertyName, isStored) }),
  };
}

function isLoaded(name: string, isStored: Test): Test {
  return (owner) => (owner as Fields)[name] !== undefined || !isStored(owner);
}

/** A key behind an accessor is left to the journal, which knows how to undo a setter. */
function isAssignedKey({ isPrimary, isGenerated, target, propertyName }: Column): boolean {
  return isPrimary && !isGenerated && !(isClass(target) && findMember(target, propertyName));
}
