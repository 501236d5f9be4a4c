import { mappingMessages } from '../errors/mapping-messages.js';
import { usageErrors } from '../errors/usage-messages.js';
import { addForeignBinding, type ClassMetadata, ensureMetadata } from '../mapping/class-metadata.js';
import type { EntityPath, ProjectionPath } from '../mapping/entity-path.js';
import {
  type BindingKind,
  createBinding,
  findBinding,
  toOptions,
  withBindings,
  withMistake,
} from '../mapping/mapping.js';
import type {
  DtoCollectionOptions,
  DtoCountOptions,
  DtoFieldOptions,
  DtoMapOptions,
  DtoParentOptions,
  DtoProjectionOptions,
  DtoReferenceOptions,
  DtoVirtualFieldOptions,
} from '../mapping/options.js';
import type { Class, ClassRef } from '../reflection/classes.js';
import { isObject } from '../reflection/values.js';

/** Binds a value or a nested DTO. With a type argument, as in `DtoField<Order>('customer.name')`, the compiler checks the path. */
export function DtoField<Entity = unknown>(
  options?: NoInfer<EntityPath<Entity> | DtoFieldOptions<Entity>>,
): PropertyDecorator {
  return bind('DtoField', 'field', toOptions(options));
}

/** Stands beside `DtoField`: a write fetches the related entity by its key, and never changes it. */
export function DtoParent(options?: string | DtoParentOptions): PropertyDecorator {
  return record('DtoParent', (metadata, name) => {
    metadata.parents.set(name, toOptions(options));
    joinParent(metadata, name);
  });
}

/** Binds a field with no counterpart on the entity. Its converter gets the whole entity. */
export function DtoVirtualField(options: DtoVirtualFieldOptions): PropertyDecorator {
  return bind('DtoVirtualField', 'virtual', toOptions(options));
}

/** Binds a collection of nested DTOs. A write synchronises the entity's own container. */
export function DtoCollection<Entity = unknown>(
  options?: NoInfer<EntityPath<Entity> | DtoCollectionOptions<Entity>>,
): PropertyDecorator {
  return bind('DtoCollection', 'collection', toOptions(options));
}

/** Binds a Map or record of nested DTOs to a map or a collection of the entity. */
export function DtoMap<Entity = unknown>(
  options?: NoInfer<EntityPath<Entity> | DtoMapOptions<Entity>>,
): PropertyDecorator {
  return bind('DtoMap', 'map', toOptions(options));
}

/** Binds the id of a related entity or, with `many`, an array of ids. */
export function DtoReference<Entity = unknown>(
  options?: NoInfer<EntityPath<Entity> | DtoReferenceOptions<Entity>>,
): PropertyDecorator {
  return bind('DtoReference', 'reference', toOptions(options));
}

/** Binds a read-only array of the values at a path through collections, such as `'lines.product.name'`. */
export function DtoProjection<Entity = unknown>(
  path?: NoInfer<
    ProjectionPath<Entity> | (DtoProjectionOptions & { readonly value?: ProjectionPath<Entity> })
  >,
  options?: DtoProjectionOptions,
): PropertyDecorator {
  return bind('DtoProjection', 'projection', { ...toOptions(path), ...options });
}

/**
 * Binds the number of items in a to-many relation, read-only. The repository asks the database, and loads no item.
 *
 * @example
 * @DtoCount('likes') readonly likes!: number;
 */
export function DtoCount<Entity = unknown>(
  path?: NoInfer<EntityPath<Entity> | (DtoCountOptions & { readonly value?: EntityPath<Entity> })>,
  options?: DtoCountOptions,
): PropertyDecorator {
  return bind('DtoCount', 'count', { ...toOptions(path), ...options });
}

/**
 * Binds whether a to-many relation has an item, read-only.
 *
 * @example
 * @DtoExists('likes', { match: ({ locals }) => ({ user: locals.userId }) }) readonly liked!: boolean;
 */
export function DtoExists<Entity = unknown>(
  path?: NoInfer<EntityPath<Entity> | (DtoCountOptions & { readonly value?: EntityPath<Entity> })>,
  options?: DtoCountOptions,
): PropertyDecorator {
  return bind('DtoExists', 'exists', { ...toOptions(path), ...options });
}

/** Stands on an entity's property, and binds it to a field of a DTO class that cannot be edited. */
export function MapsTo(dto: ClassRef, field: string, options?: DtoFieldOptions): PropertyDecorator {
  return record('MapsTo', (_metadata, name, entityClass) => {
    addForeignBinding(entityClass, {
      dto,
      binding: createBinding('field', field, { value: name, ...options }),
    });
  });
}

function bind(decorator: string, kind: BindingKind, options: object): PropertyDecorator {
  return record(decorator, (metadata, name, owner) => {
    metadata.mapping = findBinding(metadata.mapping, name)
      ? withMistake(metadata.mapping, name, mappingMessages.twoBindings())
      : withBindings(metadata.mapping, [createBinding(kind, name, options, owner)]);
    joinParent(metadata, name);
  });
}

function joinParent(metadata: ClassMetadata, name: string): void {
  const field = findBinding(metadata.mapping, name);
  const parent = metadata.parents.get(name);
  if (field?.kind !== 'field' || parent === undefined) return;
  const { value: key, ...rest } = parent;
  const options = { ...field.options, ...rest, key };
  metadata.mapping = withBindings(metadata.mapping, [createBinding('parent', name, options)]);
  metadata.parents.delete(name);
}

function record(
  decorator: string,
  write: (metadata: ClassMetadata, name: string, owner: Class) => void,
): PropertyDecorator {
  return (prototype, name) => {
    if (!isObject(prototype) || typeof name !== 'string') throw usageErrors.misplacedDecorator(decorator);
    const owner = prototype.constructor as Class;
    write(ensureMetadata(owner), name, owner);
  };
}
