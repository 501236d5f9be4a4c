import type { OrmProperty } from '../adapters/orm.interfaces.js';
import { rememberProperties } from '../adapters/remember.js';
import type { Fields } from '../reflection/classes.js';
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

type Test = (owner: object) => boolean;

/** TypeORM leaves no mark on what it has loaded, so an entity counts as stored when it has its key. */
export class Properties {
  /** The entities that had no key until a DTO brought one. */
  private readonly newcomers = new WeakSet<object>();
  /** For each embedded object that holds relations, whether the entity around it is stored. */
  private readonly enclosures = new WeakMap<object, () => boolean>();

  of(holder: Holder): Map<string, OrmProperty> {
    const { columns, relations, embeddeds, relationIds } = partsOf(holder);
    const hasKey: Test = (owner) =>
      isEmbedded(holder) ? (this.enclosures.get(owner)?.() ?? false) : holder.hasId(owner);
    const properties = new Map<string, OrmProperty>();
    for (const { propertyName } of relationIds) properties.set(propertyName, { kind: 'column' });
    for (const column of columns) properties.set(column.propertyName, this.column(column, hasKey));
    for (const embedded of embeddeds) properties.set(embedded.propertyName, this.embedded(embedded, hasKey));
    for (const relation of relations) properties.set(relation.propertyName, this.relation(relation, hasKey));
    return properties;
  }

  private column({ propertyName: name, isPrimary, isGenerated }: Column, hasKey: Test): OrmProperty {
    // A write into a JSON column that was not selected would replace the rest of its content.
    if (!isPrimary || isGenerated) return { kind: 'column', isLoaded: this.isLoaded(name, hasKey) };
    return {
      kind: 'column',
      remember: (owner) => {
        const restore = rememberProperties(owner, [name]);
        if (hasKey(owner)) return restore;
        this.newcomers.add(owner);
        return () => {
          this.newcomers.delete(owner);
          restore();
        };
      },
    };
  }

  private embedded(embedded: Embedded, hasKey: Test): OrmProperty {
    const property = { kind: 'embedded', target: classOfHolder(embedded) } as const;
    if (embedded.relationsFromTree.length === 0) return property;
    return {
      ...property,
      get: (owner) => {
        const value = (owner as Fields)[embedded.propertyName];
        if (isObject(value)) this.enclosures.set(value, () => hasKey(owner) && !this.newcomers.has(owner));
        return value;
      },
    };
  }

  private relation(relation: Relation, hasKey: Test): OrmProperty {
    return {
      kind: 'relation',
      target: classOfHolder(relation.inverseEntityMetadata),
      ...(relation.isLazy
        ? lazyRelation(relation, hasKey)
        : { isLoaded: this.isLoaded(relation.propertyName, hasKey) }),
    };
  }

  private isLoaded(name: string, hasKey: Test): Test {
    return (owner) => (owner as Fields)[name] !== undefined || !hasKey(owner) || this.newcomers.has(owner);
  }
}
