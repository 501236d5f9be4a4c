import { type EntityManager, type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { type Class, isClass, lineage } from '../reflection/classes.js';

export type Metadata = EntityMetadata<Record<string, unknown>> & { readonly class: Class };
export type Prop = EntityProperty<Record<string, unknown>>;

/** The entity or embeddable that a class, or its nearest ancestor, is stored as. */
export function findMetadata(em: EntityManager, type: Class): Metadata | undefined {
  for (const owner of lineage(type)) {
    const metadata = em.getMetadata().find<Record<string, unknown>>(owner.name);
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

/** Undefined for a scalar, and for a polymorphic embeddable, which has several classes. */
export function targetOf({ targetMeta }: Prop): Class | undefined {
  const type: unknown = targetMeta?.polymorphs ? undefined : targetMeta?.class;
  return isClass(type) ? type : undefined;
}
