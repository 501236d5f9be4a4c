import { type EntityModel, isModelled, modelOf } from '../entity-model/entity-model.js';
import { checkedCompositeKey, checkKey, keyPartIn } from '../entity-model/keys.js';
import type { OrmProperty } from '../entity-model/orm-plugin.js';
import type { PathOptions } from '../mapping/options.js';
import type { Class } from '../reflection/classes.js';
import { sameItems } from '../reflection/equality.js';
import { revealedProperties } from '../reflection/members.js';
import { isObject } from '../reflection/values.js';
import { type Access, Hop } from './hop.js';
import type { Link } from './plan.js';
import type { Property } from './property.js';

const ID = ['id'];

/** The properties by which a reference or a parent names its entity. The key of several is an object. */
export class RelatedKey {
  /** The steps of each path. */
  readonly hops: readonly (readonly Hop[])[];
  private readonly model: EntityModel | undefined;

  constructor(
    readonly paths: readonly string[],
    entityClass: Class | undefined,
    access: Access,
  ) {
    this.hops = paths.map((path) => path.split('.').map((name) => new Hop(name, access)));
    this.model = modelOf(access.orm, entityClass);
  }

  /** Gives a key that was sent, once it is safe to hand to a retriever. */
  checked(key: unknown): unknown {
    if (this.paths.length > 1) return checkedCompositeKey(key, this.paths);
    checkKey(key);
    return key;
  }

  of(entity: object): unknown {
    return this.whole((index) => this.partOf(entity, index));
  }

  /** The key of what a to-one relation links to, where the ORM knows it without the related entity. */
  peek({ orm }: Property, owner: object): unknown {
    return orm?.peek && this.whole((index) => orm.peek?.(owner, this.paths[index]));
  }

  private whole(partAt: (index: number) => unknown): unknown {
    if (this.paths.length === 1) return partAt(0);
    const parts = this.paths.map((_, index) => partAt(index));
    if (parts.includes(undefined)) return undefined;
    return parts.includes(null) ? null : Object.fromEntries(this.paths.map((path, at) => [path, parts[at]]));
  }

  private partOf(entity: object, index: number): unknown {
    const { model, paths } = this;
    if (model?.properties.get(paths[index])?.kind === 'relation')
      return keyPartIn(entity, model, paths[index]);
    return this.hops[index].reduce<unknown>((at, hop) => (isObject(at) ? hop.read(at) : undefined), entity);
  }
}

/** `id`, unless the ORM knows that the entity has none. */
export function defaultKeyPaths(entityClass: Class | undefined, { orm }: Access): readonly string[] {
  const model = modelOf(orm, entityClass);
  if (model === undefined || model.primaryKey.length === 0 || model.properties.has('id')) return ID;
  return revealedProperties(entityClass as Class).has('id') ? ID : model.primaryKey;
}

/** The fields of a parent's DTO that hold its key: `id` or, if it has none, those on the entity's primary key. */
export function defaultKeyFields(link: Link, { orm }: Access): readonly string[] {
  const primaryKey = modelOf(orm, link.entity?.likely)?.primaryKey ?? [];
  const bindings = primaryKey.length > 0 ? (link.bindings() ?? []) : [];
  const fields = primaryKey.flatMap(
    (path) =>
      bindings.find(({ name, options }) => ((options as PathOptions).value ?? name) === path)?.name ?? [],
  );
  const complete = fields.length > 0 && fields.length === primaryKey.length;
  return complete && !bindings.some(({ name }) => name === 'id') ? fields : ID;
}

/** Whether a relation holds a bare primary key, and that is not the key which a reference shows. */
export function holdsOtherKey(orm: OrmProperty | undefined, { paths }: RelatedKey): boolean {
  const related = isModelled(orm) && orm.kind === 'column' ? orm.keyOf?.() : undefined;
  return related !== undefined && (paths.length > 1 || !sameItems(paths, related.primaryKey));
}
