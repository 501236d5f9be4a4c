import { type MetadataStorage, ReferenceKind } from '@mikro-orm/core';
import type { Member, Shape } from '../plan/entity-shape.js';
import { getOrCreate } from '../reflection/caches.js';
import { inherits } from '../reflection/classes.js';
import { isToMany, isToOne, type Metadata, ownProps, type Prop, targetOf } from './metadata.js';

/** A shape, with the relations whose key stands in its own table. */
export interface MikroOrmShape extends Shape {
  readonly foreignKeys: ReadonlySet<string>;
}

const shapes = new WeakMap<Metadata, MikroOrmShape>();

export function shapeOf(metadata: Metadata, storage: MetadataStorage): MikroOrmShape {
  return getOrCreate(shapes, metadata, () => {
    const heirs = (Object.values(storage.getAll()) as Metadata[]).filter(
      (other) => other !== metadata && other.root === metadata.root && inherits(other.class, metadata.class),
    );
    const family = [metadata, ...heirs];
    const props = ownProps(metadata).filter(isStored);
    const essential = props.filter((prop) => prop.primary || prop.version || prop.concurrencyCheck);
    return {
      classes: family.map((member) => member.class),
      members: new Map(props.map((prop) => [prop.name, memberOf(prop, storage)])),
      essential: essential.map(({ name }) => name),
      observed: family.some(({ hooks }) => hooks.onLoad?.length),
      foreignKeys: new Set(props.filter((prop) => isToOne(prop) && prop.owner).map(({ name }) => name)),
      primaryKeys: metadata.primaryKeys,
    };
  });
}

/** A scalar with `persist: false` is a getter or is filled by the application, unless a formula computes it. */
function isStored({ kind, persist, formula }: Prop): boolean {
  return kind !== ReferenceKind.SCALAR || persist !== false || formula !== undefined;
}

function memberOf(prop: Prop, storage: MetadataStorage): Member {
  const { kind, targetMeta } = prop;
  const embedded = kind === ReferenceKind.EMBEDDED;
  // Part of a nullable embeddable would come back as null whenever that part is empty.
  const whole = embedded && (prop.object || prop.nullable || targetOf(prop) === undefined);
  if (targetMeta === undefined || prop.mapToPk || (whole && targetMeta.relations.length === 0))
    return { kind: 'column', hidden: prop.lazy === true };
  return {
    kind: embedded ? 'embedded' : isToMany(prop) ? 'many' : 'one',
    owned: kind !== ReferenceKind.MANY_TO_ONE && kind !== ReferenceKind.MANY_TO_MANY,
    eager: embedded || prop.eager === true,
    shape: () => shapeOf(targetMeta as Metadata, storage),
  };
}
