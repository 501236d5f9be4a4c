import type { EntityMetadata } from 'typeorm';
import type { Member, Shape } from '../plan/entity-shape.js';
import { getOrCreate } from '../reflection/caches.js';
import { classOfHolder, type Column, type Holder, isEmbedded, partsOf } from './metadata.js';

/** A shape, with the paths to select for the members that are not columns themselves. */
export interface TypeOrmShape extends Shape {
  readonly standIns: ReadonlyMap<string, readonly string[]>;
}

const shapes = new WeakMap<Holder, TypeOrmShape>();

export function shapeOf(holder: Holder): TypeOrmShape {
  return getOrCreate(shapes, holder, () => {
    const family = isEmbedded(holder) ? [holder] : [holder, ...holder.childEntityMetadatas];
    const keys = essentialColumns(isEmbedded(holder) ? holder.entityMetadata : holder);
    const prefix = isEmbedded(holder) ? `${holder.propertyPath}.` : '';
    return {
      classes: family.flatMap((member) => classOfHolder(member) ?? []),
      members: membersOf(holder),
      // `find` gives a related entity, however little of it, only through a join.
      primaryKeys: [],
      essential: keys
        .filter((path) => path.startsWith(prefix))
        .map((path) => path.slice(prefix.length).split('.')[0]),
      observed: family.some(({ listeners }) => listeners.some(({ type }) => type === 'after-load')),
      standIns: new Map(
        partsOf(holder).relationIds.map(({ propertyName, relation }) => [
          propertyName,
          relation.isWithJoinColumn ? relation.joinColumns.map(({ propertyPath }) => propertyPath) : [],
        ]),
      ),
    };
  });
}

function membersOf(holder: Holder): Map<string, Member> {
  const { columns, relations, embeddeds, relationIds } = partsOf(holder);
  const members = new Map<string, Member>();
  const discriminator = isEmbedded(holder) ? undefined : holder.discriminatorColumn;
  for (const { propertyName } of relationIds) members.set(propertyName, { kind: 'column', hidden: false });
  for (const { propertyName, isSelect } of discriminator ? [...columns, discriminator] : columns) {
    members.set(propertyName, { kind: 'column', hidden: !isSelect });
  }
  for (const embedded of embeddeds) {
    const shape = (): Shape => shapeOf(embedded);
    members.set(embedded.propertyName, { kind: 'embedded', owned: true, eager: true, shape });
  }
  for (const relation of relations) {
    members.set(relation.propertyName, {
      kind: relation.isOneToMany || relation.isManyToMany ? 'many' : 'one',
      owned: relation.isOneToMany || relation.isOneToOne,
      eager: relation.isEager,
      shape: () => shapeOf(relation.inverseEntityMetadata),
    });
  }
  return members;
}

/** Saving needs the columns that foreign keys point at, and paging those of the entity's default order. */
function essentialColumns(metadata: EntityMetadata): string[] {
  const referenced = metadata.dataSource.entityMetadatas
    .flatMap(({ relations }) => relations)
    .flatMap(({ joinColumns, inverseJoinColumns }) => [...joinColumns, ...inverseJoinColumns])
    .map(({ referencedColumn }) => referencedColumn);
  const isEssential = (column: Column): boolean =>
    column.isPrimary ||
    column === metadata.discriminatorColumn ||
    column.propertyPath in (metadata.orderBy ?? {}) ||
    referenced.includes(column);
  return metadata.columns.filter(isEssential).map(({ propertyPath }) => propertyPath);
}
