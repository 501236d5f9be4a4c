import type { Class } from '../reflection/classes.js';
import { EMPTY_MAPPING, type ForeignBinding, type Mapping } from './mapping.js';
import type { DtoParentOptions } from './options.js';

/** What the decorators recorded on one class, without its ancestors. */
export interface ClassMetadata {
  mapping: Mapping;
  /** Kept apart until both decorators of a parent field have run. */
  readonly parents: Map<string, DtoParentOptions>;
  readonly foreign: ForeignBinding[];
}

// Stored on the class under a global symbol, so that the ES module and CommonJS builds see the same record.
const METADATA = Symbol.for('nestjs-geda.metadata');

export function findMetadata(type: Class): ClassMetadata | undefined {
  return Object.getOwnPropertyDescriptor(type, METADATA)?.value as ClassMetadata | undefined;
}

export function ensureMetadata(type: Class): ClassMetadata {
  const metadata = findMetadata(type) ?? { mapping: EMPTY_MAPPING, parents: new Map(), foreign: [] };
  Object.defineProperty(type, METADATA, { value: metadata });
  return metadata;
}

// The DTO is named by a thunk, which cannot be called yet, so the record cannot be left on its class.
const mappedEntities = new Set<WeakRef<Class>>();

export function addForeignBinding(entityClass: Class, binding: ForeignBinding): void {
  if (ensureMetadata(entityClass).foreign.push(binding) === 1) mappedEntities.add(new WeakRef(entityClass));
}

/** The entity classes that declare bindings for some DTO. */
export function entitiesWithBindings(): Class[] {
  for (const ref of mappedEntities) if (ref.deref() === undefined) mappedEntities.delete(ref);
  return [...mappedEntities].flatMap((ref) => ref.deref() ?? []);
}
