import {
  type EntityMetadata,
  type EntityProperty,
  type MetadataStorage,
  ReferenceKind,
} from '@mikro-orm/core';
import { type Class, isClass, lineage } from '../../reflection/classes.js';
import { isMap } from '../../reflection/values.js';

export type Metadata = EntityMetadata<Record<string, unknown>> & { readonly class: Class };
export type Prop = EntityProperty<Record<string, unknown>>;

/** Version 6 keeps a record by name, and version 7 a Map by class. */
export function allMetadata(storage: MetadataStorage): Metadata[] {
  const all: unknown = storage.getAll();
  return (isMap(all) ? [...all.values()] : Object.values(all as object)) as Metadata[];
}

/** What a driver takes as an entity's name: the class from version 7 on, and its name before. */
export function entityNameOf(metadata: Metadata, storage: MetadataStorage): string {
  return (isMap(storage.getAll()) ? metadata.class : metadata.className) as string;
}

/** The entity or embeddable that a class, or its nearest ancestor, is stored as. */
export function findMetadata(storage: MetadataStorage, type: Class): Metadata | undefined {
  for (const owner of lineage(type)) {
    const metadata = storage.find<Record<string, unknown>>(owner as never);
    if (metadata?.class === owner) return metadata as Metadata;
  }
  return undefined;
}

/** Leaves out the flattened copies that MikroORM makes of an embeddable's properties. */
export function ownProps({ props }: Metadata): Prop[] {
  return props.filter(({ embedded }) => embedded === undefined);
}

export function isToMany({ kind }: Prop): boolean {
  return kind === ReferenceKind.ONE_TO_MANY || kind === ReferenceKind.MANY_TO_MANY;
}

export function isToOne({ kind }: Prop): boolean {
  return kind === ReferenceKind.MANY_TO_ONE || kind === ReferenceKind.ONE_TO_ONE;
}

/** Whether the column is generated, or an identity that takes no value of the application's. */
export function isGeneratedAlways({ generated }: Prop): boolean {
  return generated !== undefined && !/^by default\b/i.test(String(generated));
}

/** Undefined for a scalar, and for a polymorphic embeddable, which has several classes. */
export function targetOf({ targetMeta }: Prop): Class | undefined {
  const type: unknown = targetMeta?.polymorphs ? undefined : targetMeta?.class;
  return isClass(type) ? type : undefined;
}

/** The other properties that stand for the same foreign-key column, such as `cityId` beside `city`. */
export function twinsOf(prop: Prop, metadata: Metadata): Prop[] {
  // MikroORM reads a relation with `persist: false` through a formula of its own.
  const isComputed = (it: Prop): boolean =>
    it.formula !== undefined && !(isToOne(it) && it.persist === false);
  const columnOf = (it: Prop): string | undefined =>
    it.fieldNames?.length === 1 && !isComputed(it) && !it.getter && (isToOne(it) ? it.owner : !it.targetMeta)
      ? it.fieldNames[0]
      : undefined;
  const column = columnOf(prop);
  const sharing = column === undefined ? [] : ownProps(metadata).filter((it) => columnOf(it) === column);
  return sharing.some(isToOne) ? sharing.filter((it) => it !== prop) : [];
}
