import { getOrCreate } from '../reflection/caches.js';
import { type Fields, instantiate } from '../reflection/classes.js';
import { isArray, isCollection, isObject } from '../reflection/values.js';
import type {
  ColumnModel,
  EmbeddedModel,
  EntityModel,
  PropertyModel,
  RelationModel,
} from './entity-model.js';
import { NO_JOURNAL } from './orm-plugin.js';

/** A column or a relation of a row, wherever among its embedded objects it lies. */
export class RowProperty<Property extends PropertyModel = PropertyModel> {
  readonly path: string;

  constructor(
    readonly property: Property,
    /** The embedded objects around it, outermost first. */
    readonly enclosing: readonly EmbeddedModel[],
  ) {
    this.path = [...enclosing, property].map(({ name }) => name).join('.');
  }

  /** The object that has the property: null inside an embedded object that is null, undefined where that is missing. */
  ownerIn(entity: object): Fields | null | undefined {
    let owner: unknown = entity;
    for (const { name } of this.enclosing) owner = isObject(owner) ? owner[name] : owner;
    return owner === null ? null : isObject(owner) && !isArray(owner) ? owner : undefined;
  }

  /** A column's value, or what a relation holds, without loading anything. Undefined where that is not loaded. */
  valueIn(entity: object): unknown {
    const owner = this.enclosing.length === 0 ? (entity as Fields) : this.ownerIn(entity);
    if (owner == null) return owner;
    const { property } = this;
    if (property.held) return property.held(owner);
    const value = property.get ? property.get(owner) : owner[property.name];
    // The members of a single embedded object are listed by themselves.
    return property.kind !== 'embedded' || isArray(value) ? value : undefined;
  }

  /** Puts a value there, and makes the embedded objects on the way. */
  put(entity: object, value: unknown): void {
    const owner = this.enclosing.reduce(
      (outer, { name, target }) => (outer[name] ??= target ? instantiate(target) : {}) as Fields,
      entity as Fields,
    );
    if (this.property.set) this.property.set(owner, value);
    else owner[this.property.name] = value;
  }
}

export interface RowProperties {
  /** A list of embedded objects is one value, and so counts as a column. */
  readonly columns: readonly RowProperty<ColumnModel | EmbeddedModel>[];
  /** The to-one relations whose foreign key is in this row. */
  readonly links: readonly RowProperty<RelationModel>[];
  /** The links that are parts of the primary key. */
  readonly keyLinks: readonly RowProperty<RelationModel>[];
  /** The other relations. The far side of a one-to-one relation is a list of at most one. */
  readonly lists: readonly RowProperty<RelationModel>[];
  readonly byPath: ReadonlyMap<string, RowProperty>;
}

const known = new WeakMap<EntityModel, RowProperties>();

export function rowPropertiesOf(model: EntityModel): RowProperties {
  return getOrCreate(known, model, () => {
    const all = flatten(model, []);
    const relations = all.filter(
      ({ property }) => property.kind === 'relation',
    ) as RowProperty<RelationModel>[];
    return {
      columns: all.filter(({ property }) => property.kind !== 'relation') as RowProperties['columns'],
      links: relations.filter(({ property }) => property.foreignKey !== undefined),
      keyLinks: relations.filter(({ path }) => model.primaryKey.includes(path)),
      lists: relations.filter(({ property }) => property.foreignKey === undefined),
      byPath: new Map(all.map((member) => [member.path, member])),
    };
  });
}

function flatten(model: EntityModel, enclosing: readonly EmbeddedModel[]): RowProperty[] {
  return [...model.properties.values()].flatMap((property) => [
    new RowProperty(property, enclosing),
    ...(property.kind === 'embedded' && !property.isList
      ? flatten(property.related(), [...enclosing, property])
      : []),
  ]);
}

/** What a list holds, or undefined where it is not loaded. */
export function itemsHeldBy(list: RowProperty<RelationModel>, entity: object): object[] | undefined {
  const held = list.valueIn(entity);
  if (held === undefined) return undefined;
  return (isCollection(held) ? [...held] : [held]).filter(isObject);
}

/** Sets a member as a mapping would, so that the others which share its column follow. */
export function setInStep(member: RowProperty, entity: object, value: unknown): void {
  const [owner, { property }] = [member.ownerIn(entity), member];
  member.put(entity, owner && property.beforeSet ? property.beforeSet(owner, value, NO_JOURNAL) : value);
}
