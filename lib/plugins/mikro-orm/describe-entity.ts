import {
  type EntityManager,
  type EventManager,
  type EventSubscriber,
  type MetadataStorage,
  type Platform,
  ReferenceKind,
} from '@mikro-orm/core';
import type { Describer, EntityModel, OrmTraits, PropertyModel } from '../../entity-model/entity-model.js';
import { dialectOf } from '../../entity-model/sql-types.js';
import { reviewMapping } from '../../orm/review/review-mapping.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, type Fields, inherits, isClass, lineage } from '../../reflection/classes.js';
import { sampleOf } from '../../reflection/members.js';
import { isPlainObject, toArray } from '../../reflection/values.js';
import { describeColumn, type PropertyBasics } from './describe-column.js';
import { describeRelation } from './describe-relation.js';
import { noteEnclosure, wasLeftOut } from './entity-state.js';
import {
  allMetadata,
  findMetadata,
  isGeneratedAlways,
  isToOne,
  type Metadata,
  ownProps,
  type Prop,
  targetOf,
  twinsOf,
} from './metadata.js';
import { initialValueCleaner, isOwnSubscriber, subscribe } from './own-subscribers.js';
import { discriminating, isDemandedOfAll } from './polymorphs.js';

type Event = keyof EventSubscriber;

const SAVE_EVENTS: readonly Event[] = ['beforeUpdate', 'afterUpdate', 'beforeDelete', 'afterDelete'];
const FLUSH_EVENTS: readonly Event[] = ['beforeFlush', 'onFlush', 'afterFlush'];

const catalogs = new WeakMap<MetadataStorage, Map<string | undefined, Catalog>>();
const described = new WeakMap<EntityModel, { readonly metadata: Metadata; readonly catalog: Catalog }>();

export function catalogOf(em: EntityManager, softDelete?: string): Catalog {
  const events = em.getContext(false).getEventManager();
  const all = getOrCreate(catalogs, em.getMetadata(), () => new Map<string | undefined, Catalog>());
  const catalog = getOrCreate(all, softDelete, () => new Catalog(em, events, softDelete));
  catalog.events = events;
  if (catalog.constructsOnLoad) subscribe(events, initialValueCleaner);
  return catalog;
}

export function classOfModel(model: EntityModel): never {
  return metadataOf(model).class as never;
}

export function metadataOf(model: EntityModel): Metadata {
  return described.get(model)?.metadata as Metadata;
}

/** Whether one of MikroORM's own filters may hide a row. */
export function isFilteredByOrm(model: EntityModel): boolean {
  return described.get(model)?.catalog.defaultFilters(metadataOf(model)).length !== 0;
}

export function dialectOfManager(em: EntityManager): OrmTraits['dialect'] {
  return dialectOf(em.getPlatform().constructor.name);
}

/** The entities of one MikroORM instance. */
export class Catalog implements Describer {
  /** Whether some entity is made by its constructor when it is loaded. */
  readonly constructsOnLoad: boolean;
  private readonly hasHooks: boolean;
  private readonly models = new WeakMap<Metadata, EntityModel>();
  private readonly storage: MetadataStorage;
  private readonly config: EntityManager['config'];
  private readonly platform: Platform;
  private readonly traits: OrmTraits;

  /** A fork may have subscribers of its own, so `events` follows the entity manager that was last used. */
  constructor(
    em: EntityManager,
    public events: EventManager,
    private readonly softDelete: string | undefined,
  ) {
    [this.storage, this.config, this.platform] = [em.getMetadata(), em.config, em.getPlatform()];
    this.constructsOnLoad = allMetadata(this.storage).some(({ forceConstructor }) => forceConstructor);
    this.hasHooks = allMetadata(this.storage).some(({ hooks }) => Object.values(hooks).flat().length > 0);
    this.traits = {
      dialect: dialectOfManager(em),
      save: "MikroORM's flush",
      hasIdentityMap: true,
      upserts: false,
      cascadeOption: 'cascade: [Cascade.PERSIST]',
      review: reviewMapping,
    };
  }

  propertiesOf(entityClass: Class): EntityModel['properties'] | undefined {
    return this.find(entityClass)?.properties;
  }

  find(entityClass: Class): EntityModel | undefined {
    const metadata = findMetadata(this.storage, entityClass);
    return metadata && this.modelOf(metadata);
  }

  modelOf(metadata: Metadata): EntityModel {
    return getOrCreate(this.models, metadata, () => this.describe(metadata));
  }

  /** The filters that apply unless a query turns them off. Those that an entity manager adds later do not show. */
  defaultFilters(metadata: Metadata): { readonly strict?: boolean }[] {
    const global = Object.values(this.config.get('filters') ?? {}).filter(
      ({ entity, default: on = true }) => on && (entity === undefined || names(toArray(entity), metadata)),
    );
    return [...global, ...Object.values(metadata.filters ?? {}).filter((filter) => filter.default)];
  }

  private describe(metadata: Metadata): EntityModel {
    // A polymorphic embeddable has no class of its own.
    const hasClass = !metadata.polymorphs;
    const heirs = allMetadata(this.storage).filter(
      (other) =>
        hasClass &&
        !other.polymorphs &&
        other !== metadata &&
        other.root === metadata.root &&
        inherits(other.class, metadata.class),
    );
    const family = [metadata, ...heirs];
    const props = ownProps(metadata);
    const primaryKey = metadata.primaryKeys ?? [];
    const unique = [
      ...props.filter((prop) => prop.unique).map(({ name }) => [name]),
      ...(metadata.uniques ?? [])
        .filter((index) => !isPartial(index))
        .map(({ properties }) => toArray(properties as string | string[])),
    ];
    const properties = new Map<string, PropertyModel>();
    const alwaysLoaded = props
      .filter((it) => it.primary || it.version || it.concurrencyCheck)
      .map(({ name }) => name);
    const model: EntityModel = {
      name: metadata.className,
      table: metadata.root.tableName ?? metadata.className,
      orm: this.traits,
      isView: metadata.virtual === true || Boolean((metadata as { view?: unknown }).view),
      classes: hasClass ? family.map((member) => member.class) : [],
      ancestors: (hasClass ? lineage(metadata.class) : [])
        .slice(1)
        .reverse()
        .filter((type) => findMetadata(this.storage, type)?.root === metadata.root),
      properties,
      primaryKey,
      uniqueKeys: [primaryKey, ...unique].filter((paths) => paths.length > 0),
      version: metadata.versionProperty,
      softDelete: metadata.embeddable
        ? undefined
        : props.find((it) => it.nullable && it.name === this.softDelete)?.name,
      alwaysLoaded,
      listeners: () => ({
        onLoad: this.isHeard(family, ['onLoad']),
        onSave:
          this.isHeard(family, SAVE_EVENTS) ||
          (!metadata.embeddable && this.subscribersTo(FLUSH_EVENTS).length > 0) ||
          family.some((member) => member.props.some(({ onUpdate }) => onUpdate?.length)),
      }),
      hidesRows: () => model.softDelete !== undefined || isFilteredByOrm(model),
    };
    described.set(model, { metadata, catalog: this });
    const samples = model.classes.map(sampleOf);
    for (const prop of props) {
      const twins = twinsOf(prop, metadata);
      properties.set(prop.name, this.describeProperty(prop, twins, baseOf(prop, twins, model, samples)));
    }
    if (family.some((member) => member.forceConstructor)) {
      const preset = [...properties.values()].filter(
        (it) => it.hasInitialValue && it.updates && !(it.kind === 'relation' && it.toMany),
      );
      // The constructor then runs on a load too, and version 6 may flush what it put into a property that was left out.
      alwaysLoaded.push(...preset.map(({ name }) => name));
    }
    return model;
  }

  private describeProperty(prop: Prop, twins: readonly Prop[], base: PropertyBasics): PropertyModel {
    const related = (): EntityModel => this.modelOf(prop.targetMeta as Metadata);
    if (prop.kind === ReferenceKind.SCALAR || prop.mapToPk)
      return describeColumn(prop, twins, this.platform, base, related);
    if (prop.kind !== ReferenceKind.EMBEDDED) return describeRelation(prop, twins, base, related);
    return {
      ...base,
      kind: 'embedded',
      target: targetOf(prop),
      eager: prop.lazy !== true,
      // Part of a nullable embeddable would come back as null whenever that part is empty.
      indivisible: prop.object === true || prop.nullable === true || targetOf(prop) === undefined,
      isList: prop.array === true,
      ...discriminating(prop),
      related,
      isLoaded: (owner: Fields) => owner[prop.name] !== undefined || !wasLeftOut(owner, prop),
      beforeEdit: (owner: Fields) => noteEnclosure(owner, prop.name),
    };
  }

  hasListeners(): boolean {
    return this.hasHooks || this.subscribers().length > 0;
  }

  private isHeard(family: readonly Metadata[], events: readonly Event[]): boolean {
    const listensTo = (subscriber: EventSubscriber, member: Metadata): boolean => {
      const entities = subscriber.getSubscribedEntities?.() ?? [];
      return entities.length === 0 ? !member.embeddable : names(entities, member);
    };
    const subscribers = this.subscribersTo(events);
    return family.some(
      (member) =>
        events.some((event) => (member.hooks as Record<string, unknown[] | undefined>)[event]?.length) ||
        subscribers.some((subscriber) => listensTo(subscriber, member)),
    );
  }

  private subscribersTo(events: readonly Event[]): EventSubscriber[] {
    return this.subscribers().filter((subscriber) => events.some((event) => event in subscriber));
  }

  private subscribers(): EventSubscriber[] {
    return [...this.events.getSubscribers()].filter((it) => !isOwnSubscriber(it) && !isOfTransaction(it));
  }
}

/** Version 6 declares a partial index by its whole statement. */
function isPartial({ expression, where }: { expression?: unknown; where?: unknown }): boolean {
  return where !== undefined || /\bwhere\b/i.test(String(expression));
}

/** MikroORM gives each transaction a subscriber of its own, which reads no property. */
function isOfTransaction(subscriber: EventSubscriber): boolean {
  return isPlainObject(subscriber) && Object.keys(subscriber).join() === 'afterFlush';
}

/** Whether a list of classes, names and schemas has this entity. */
function names(entities: readonly unknown[], metadata: Metadata): boolean {
  return entities.some((entity) =>
    isClass(entity)
      ? entity === metadata.class
      : (typeof entity === 'string' ? entity : (entity as { name?: unknown }).name) === metadata.className,
  );
}

function baseOf(
  prop: Prop,
  twins: readonly Prop[],
  holder: EntityModel,
  samples: readonly (Fields | undefined)[],
): PropertyBasics {
  const stored = [prop, ...twins].some((it) => it.persist !== false && !it.formula && !it.version);
  const computed = isGeneratedAlways(prop);
  return {
    name: prop.name,
    holder,
    databaseNames:
      prop.kind === ReferenceKind.SCALAR || (isToOne(prop) && prop.owner) ? prop.fieldNames : undefined,
    nullable: prop.nullable === true,
    hasInitialValue:
      !isDemandedOfAll(prop, metadataOf(holder)) ||
      (!prop.getter && samples.some((sample) => sample?.[prop.name] !== undefined)),
    inserts: stored && !computed,
    updates: stored && !computed,
  };
}
