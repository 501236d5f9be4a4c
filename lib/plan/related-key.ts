import { type EntityModel, isModelled, modelOf } from '../entity-model/entity-model.js';
import { checkedCompositeKey, checkKey, keyPartIn } from '../entity-model/keys.js';
import type { OrmProperty } from '../entity-model/orm-plugin.js';
import type { Class } from '../reflection/classes.js';
import { sameItems } from '../reflection/equality.js';
import { isObject } from '../reflection/values.js';
import { type Access, PathStep } from './path-step.js';
import type { Property } from './property.js';

/** The properties by which a reference or a parent names its entity. The key of several is an object. */
export class RelatedKey {
  /** The steps of each path. */
  readonly steps: readonly (readonly PathStep[])[];
  readonly model: EntityModel | undefined;

  constructor(
    readonly paths: readonly string[],
    entityClass: Class | undefined,
    access: Access,
  ) {
    this.steps = paths.map((path) => path.split('.').map((name) => new PathStep(name, access)));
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
    return this.steps[index].reduce<unknown>(
      (at, step) => (isObject(at) ? step.read(at) : undefined),
      entity,
    );
  }
}

/** Whether a relation holds a bare primary key, and that is not the key which a reference shows. */
export function holdsOtherKey(orm: OrmProperty | undefined, { paths }: RelatedKey): boolean {
  const related = isModelled(orm) && orm.kind === 'column' ? orm.keyOf?.() : undefined;
  return related !== undefined && (paths.length > 1 || !sameItems(paths, related.primaryKey));
}
