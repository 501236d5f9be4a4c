import { modelOf } from '../entity-model/entity-model.js';
import type { PathOptions } from '../mapping/options.js';
import type { Class } from '../reflection/classes.js';
import { revealedProperties } from '../reflection/members.js';
import type { Access } from './path-step.js';
import type { MappingRef } from './plan.js';

const ID = ['id'];

/** `id`, unless the ORM knows that the entity has none. */
export function defaultKeyPaths(entityClass: Class | undefined, { orm }: Access): readonly string[] {
  const model = modelOf(orm, entityClass);
  if (model === undefined || model.primaryKey.length === 0 || model.properties.has('id')) return ID;
  return revealedProperties(entityClass as Class).has('id') ? ID : model.primaryKey;
}

/** The fields of a parent's DTO that hold its key: `id` or, if it has none, those on the entity's primary key. */
export function defaultKeyFields(ref: MappingRef, { orm }: Access): readonly string[] {
  const primaryKey = modelOf(orm, ref.entity?.likely)?.primaryKey ?? [];
  const bindings = primaryKey.length > 0 ? (ref.bindings() ?? []) : [];
  const fields = primaryKey.flatMap(
    (path) =>
      bindings.find(({ name, options }) => ((options as PathOptions).value ?? name) === path)?.name ?? [],
  );
  const complete = fields.length > 0 && fields.length === primaryKey.length;
  return complete && !bindings.some(({ name }) => name === 'id') ? fields : ID;
}
