import { nestMessages } from '../../errors/nest-messages.js';
import { type Class, nameOf } from '../../reflection/classes.js';
import { hasMethod, isObject, toArray } from '../../reflection/values.js';
import type { ObjectShape, Shape } from '../../schema/shape.js';

// A check does not run class-transformer's `@Transform`: a body is checked twice, and a transform may not bear that.

/** Where class-transformer keeps its decorators. It has no public way to list them. */
export interface TransformStorage {
  findTransformMetadatas(type: Class, name: string, direction: number): readonly unknown[];
}

const STORAGE_MODULE = 'class-transformer/cjs/storage.js';
const PLAIN_TO_CLASS = 0;

/** Undefined where the application does not have class-transformer. */
export async function loadTransformStorage(): Promise<TransformStorage | undefined> {
  try {
    const loaded = (await import(/* webpackIgnore: true */ STORAGE_MODULE)) as {
      defaultMetadataStorage?: unknown;
    };
    const storage = loaded.defaultMetadataStorage;
    return isObject(storage) && hasMethod(storage, 'findTransformMetadatas')
      ? (storage as unknown as TransformStorage)
      : undefined;
  } catch {
    return undefined;
  }
}

/** A warning for each property of a body, at any depth, that has a `@Transform` for what comes in. */
export function skippedTransforms(body: Shape, storage: TransformStorage): string[] {
  const shapes = new Set([body]);
  for (const shape of shapes) for (const part of partsOf(shape)) shapes.add(part);
  return [...shapes].flatMap((shape) => (shape.kind === 'object' ? skippedIn(shape, storage) : []));
}

function skippedIn(shape: ObjectShape, storage: TransformStorage): string[] {
  return shape.properties().flatMap(({ name, ignored, decorators }) => {
    const owner = [shape.dtoClass, decorators?.rules.owner].find(
      (type) => type && storage.findTransformMetadatas(type, name, PLAIN_TO_CLASS).length > 0,
    );
    return owner && !ignored ? [`${nameOf(owner)}.${name}: ${nestMessages.skippedTransform()}`] : [];
  });
}

function partsOf(shape: Shape): readonly Shape[] {
  switch (shape.kind) {
    case 'list':
      return [shape.item.shape];
    case 'map':
      return [shape.key.shape, shape.value.shape];
    case 'item':
      return [shape.stored, shape.added];
    case 'subtypes':
      return [...shape.members.values(), ...toArray(shape.unnamed)];
    case 'object':
      return shape.properties().map((property) => property.shape);
    default:
      return [];
  }
}
