import type { DataSource, EntityMetadata, EntitySubscriberInterface } from 'typeorm';
import {
  type Describer,
  type EntityModel,
  type OrmTraits,
  propertyAt,
  type PropertyModel,
} from '../../entity-model/entity-model.js';
import { dialectOf } from '../../entity-model/sql-types.js';
import { reviewMapping } from '../../orm/review/review-mapping.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, inherits, isClass, lineage, nameOf } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import { describeColumn, describeRelationId, type PropertyBasics } from './describe-column.js';
import { describeEmbedded } from './describe-embedded.js';
import { describeRelation } from './describe-relation.js';
import { isHelperColumn } from './helper-columns.js';
import { hasInitialValue, samplesOf } from './initial-values.js';
import {
  classOfHolder,
  type Column,
  dataSourceOf,
  entityOf,
  familyOf,
  findEntity,
  findHolder,
  type Holder,
  isEmbedded,
  isOwn,
  slotOf,
} from './metadata.js';
import { applicationSubscribers } from './own-subscribers.js';
import { watchKeyedByConstructor } from './stored-entities.js';

const SAVE_EVENTS = ['Update', 'Remove', 'SoftRemove', 'Recover'].flatMap((event) => [
  `before${event}`,
  `after${event}`,
]);

const models = new WeakMap<Holder, EntityModel>();
const holders = new WeakMap<EntityModel, Holder>();

export function describeEntity(holder: Holder): EntityModel {
  return getOrCreate(models, holder, () => describe(holder));
}

export function describerOf(dataSource: DataSource): Describer {
  return {
    propertiesOf(entityClass) {
      const holder = findHolder(dataSource, entityClass);
      return holder && describeEntity(holder).properties;
    },
  };
}

/** The metadata that a model describes. */
export function holderOf(model: EntityModel): Holder {
  return holders.get(model) as Holder;
}

function describe(holder: Holder): EntityModel {
  const entity = entityOf(holder);
  const family = familyOf(holder);
  const own = isEmbedded(holder) ? undefined : holder;
  const pathsOf = (columns: readonly Column[]): string[] => columns.map(({ propertyPath }) => propertyPath);
  const uniques = [
    ...(own?.uniques ?? []),
    ...(own?.indices.filter(({ isUnique, where }) => isUnique && !where) ?? []),
  ];
  const properties = new Map<string, PropertyModel>();
  const alwaysLoaded: string[] = [];
  const model: EntityModel = {
    name: own?.name ?? nameOf(classOfHolder(holder)),
    table: entity.tablePath + (isEmbedded(holder) ? `.${holder.propertyPath}` : ''),
    orm: traitsOf(entity),
    isView: entity.tableType === 'view',
    classes: family.flatMap((member) => classOfHolder(member) ?? []),
    ancestors: lineage(classOfHolder(holder) ?? Object)
      .slice(1)
      .reverse()
      .filter((type) => own && findEntity(dataSourceOf(own), type)?.tablePath === own.tablePath),
    properties,
    primaryKey: pathsOf(own?.primaryColumns ?? []),
    uniqueKeys: [own?.primaryColumns ?? [], ...uniques.map(({ columns }) => columns)]
      .filter((columns) => columns.length > 0)
      .map(pathsOf),
    bareForeignKeys: () =>
      (own?.foreignKeys ?? [])
        .filter(({ columns }) => !own?.relations.some(({ joinColumns }) => sameItems(joinColumns, columns)))
        .map(({ columns, referencedEntityMetadata, referencedColumns }) => ({
          own: pathsOf(columns),
          target: describeEntity(referencedEntityMetadata),
          paths: pathsOf(referencedColumns),
        }))
        .filter((key) => key.own.every((path) => propertyAt(model, path)?.kind === 'column')),
    version: own?.versionColumn?.propertyPath,
    softDelete: own?.deleteDateColumn?.propertyPath,
    alwaysLoaded,
    listeners: () => ({ onLoad: isHeard(family, ['afterLoad']), onSave: isHeard(family, SAVE_EVENTS) }),
    hidesRows: () => own?.deleteDateColumn !== undefined,
  };
  holders.set(model, holder);

  for (const property of describeProperties(holder, model)) properties.set(property.name, property);
  const prefix = isEmbedded(holder) ? `${holder.propertyPath}.` : '';
  const essential = pathsOf(essentialColumns(entity)).filter((path) => path.startsWith(prefix));
  alwaysLoaded.push(
    ...essential.map((path) => path.slice(prefix.length).split('.')[0]),
    // The constructor runs on a load too, and `save` would store what it put into a property that was not selected.
    ...[...properties.values()]
      .filter((it) => it.hasInitialValue && it.updates && (it.kind !== 'column' || it.eager))
      .map(({ name }) => name),
  );
  if (own && model.primaryKey.some((path) => properties.get(path)?.hasInitialValue))
    watchKeyedByConstructor(own);
  return model;
}

function describeProperties(holder: Holder, model: EntityModel): PropertyModel[] {
  const samples = samplesOf(holder);
  const base = (name: string, slot = name): PropertyBasics => ({
    name,
    holder: model,
    hasInitialValue: hasInitialValue(samples, slot),
  });
  const discriminator = isEmbedded(holder) ? undefined : holder.discriminatorColumn;
  const columns = holder.columns.filter(
    (column) =>
      isOwn(holder, column) && (!column.isVirtual || column === discriminator) && !isHelperColumn(column),
  );
  return [
    ...(isEmbedded(holder) ? [] : holder.relationIds).map((id) =>
      describeRelationId(id, base(id.propertyName)),
    ),
    ...columns.map((column) => describeColumn(column, holder, base(column.propertyName))),
    ...holder.embeddeds.map((embedded) =>
      describeEmbedded(embedded, holder, base(embedded.propertyName), () => describeEntity(embedded)),
    ),
    ...holder.relations
      .filter((relation) => isOwn(holder, relation))
      .map((relation) =>
        describeRelation(relation, holder, base(relation.propertyName, slotOf(relation)), () =>
          describeEntity(relation.inverseEntityMetadata),
        ),
      ),
  ];
}

function traitsOf(entity: EntityMetadata): OrmTraits {
  return {
    dialect: dialectOf(dataSourceOf(entity).options.type),
    save: "TypeORM's save",
    hasIdentityMap: false,
    upserts: true,
    cascadeOption: 'cascade: true',
    review: reviewMapping,
  };
}

function isHeard(family: readonly Holder[], events: readonly string[]): boolean {
  const eventOf = (type: string): string =>
    type.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  if (family.some(({ listeners }) => listeners.some(({ type }) => events.includes(eventOf(type)))))
    return true;
  const [first] = family;
  return (
    !isEmbedded(first) &&
    applicationSubscribers(dataSourceOf(first)).some(
      (subscriber) =>
        events.some((event) => event in subscriber) &&
        family.some((member) => listensTo(subscriber, entityOf(member).target)),
    )
  );
}

export function listensTo(subscriber: EntitySubscriberInterface<object>, target: unknown): boolean {
  const wanted: unknown = subscriber.listenTo?.() ?? Object;
  return wanted === Object || wanted === target || (isClass(target) && inherits(target, wanted as Class));
}

/** Saving needs the columns that foreign keys point at, and paging those of the entity's default order. */
function essentialColumns(metadata: EntityMetadata): Column[] {
  const referenced = new Set(
    dataSourceOf(metadata)
      .entityMetadatas.flatMap(({ relations }) => relations)
      .flatMap(({ joinColumns, inverseJoinColumns }) => [...joinColumns, ...inverseJoinColumns])
      .map(({ referencedColumn }) => referencedColumn),
  );
  return metadata.columns.filter(
    (column) =>
      column.isPrimary ||
      column === metadata.discriminatorColumn ||
      column.propertyPath in (metadata.orderBy ?? {}) ||
      referenced.has(column),
  );
}
