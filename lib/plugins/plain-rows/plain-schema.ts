import type {
  Describer,
  Dialect,
  EntityModel,
  OrmTraits,
  PropertyModel,
  RelationModel,
} from '../../entity-model/entity-model.js';
import { reviewMapping } from '../../orm/review/review-mapping.js';
import type { Join } from '../../orm/tables/tables.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, lineage, nameOf } from '../../reflection/classes.js';
import { plainColumn, plainRelation } from './plain-properties.js';
import type { TableDescription } from './table-description.js';

const joins = new WeakMap<RelationModel, Join>();

export function joinOf(relation: RelationModel): Join {
  return joins.get(relation) as Join;
}

/** The entity models of an ORM whose rows are plain objects. */
export class PlainSchema implements Describer {
  private readonly models = new WeakMap<Class, EntityModel | null>();
  private readonly traits: OrmTraits;

  constructor(
    dialect: Dialect,
    private readonly describe: (type: Class) => TableDescription | undefined,
    private readonly softDelete: string | undefined,
  ) {
    // Only the repository stores such rows, so there is no save of the ORM's own to warn of.
    this.traits = {
      dialect,
      save: '',
      hasIdentityMap: false,
      hasPlainRows: true,
      upserts: false,
      cascadeOption: '',
      review: reviewMapping,
    };
  }

  propertiesOf(type: Class): EntityModel['properties'] | undefined {
    return this.modelOf(type)?.properties;
  }

  /** An application may extend a table's class, to give it getters. */
  modelOf(type: Class): EntityModel | undefined {
    const create = (): EntityModel | null => {
      const table = lineage(type).reduce<TableDescription | undefined>(
        (found, it) => found ?? this.describe(it),
        undefined,
      );
      return table ? this.createModel(table, type) : null;
    };
    return getOrCreate(this.models, type, create) ?? undefined;
  }

  private createModel(description: TableDescription, type: Class): EntityModel {
    const { table, columns, relations, primaryKey, uniqueKeys, isView, whyAbsent } = description;
    const properties = new Map<string, PropertyModel>();
    const softDelete = columns.find(({ name, nullable }) => nullable && name === this.softDelete)?.name;
    const model: EntityModel = {
      name: nameOf(type),
      table,
      orm: this.traits,
      isView,
      whyAbsent,
      classes: [type],
      ancestors: lineage(type).slice(1).reverse(),
      properties,
      primaryKey,
      uniqueKeys: [primaryKey, ...uniqueKeys].filter((key) => key.length > 0),
      version: undefined,
      softDelete,
      alwaysLoaded: primaryKey,
      listeners: () => ({ onLoad: false, onSave: false }),
      hidesRows: () => softDelete !== undefined,
    };
    const links = relations.filter(({ kind }) => kind === 'link');
    for (const column of columns) {
      const partOf = links.filter(({ own }) => own.includes(column.name));
      properties.set(column.name, plainColumn(column, model, partOf));
    }
    for (const relation of relations) {
      const target = this.describe(relation.target) as TableDescription;
      const related = (): EntityModel => this.modelOf(relation.target) as EntityModel;
      const described = plainRelation(relation, model, description, target, related);
      properties.set(relation.name, described);
      joins.set(described, relation);
    }
    return model;
  }
}

/** The class that the ORM itself has for an entity's table. */
export function tableClassOf({ ancestors, classes }: EntityModel): Class {
  return ancestors?.[0] ?? classes[0];
}
